"""Which notation a rule file is in, and its lowering as that."""

from __future__ import annotations

import os
from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

from soundlaw import ir
from soundlaw.errors import RuleError, SoundlawError
from soundlaw.notations import NAMES
from soundlaw.notations.source import Request


class Notation(Protocol):
    EXTENSIONS: tuple[str, ...]

    def resemblance(self, text: str) -> float: ...

    def lower(self, request: Request) -> ir.Program: ...


def notation(name: str) -> Notation:
    if name not in NAMES:
        raise SoundlawError(f"unknown notation {name!r}; choose from {', '.join(NAMES)}")
    return cast(Notation, import_module(f"soundlaw.notations.{name}"))


def lower(request: Request) -> ir.Program:
    """Lower a file, and note in the request which notation it was, if that was left open."""
    if request.notation is None:
        request.notation = _detect(request)
    program = _lower_as(request.notation, request)
    return replace(program, steps=program.steps[slice(*request.span)]) if request.span else program


def _lower_as(name: str, request: Request) -> ir.Program:
    try:
        return notation(name).lower(request)
    except RecursionError:
        raise request.source.error("a rule of this file is too long or nested too deeply", 1) from None


def _detect(request: Request) -> str:
    """The ending narrows the field and resemblance ranks it. Parsing decides between close rivals."""
    ending = os.path.splitext(request.path)[1].lower()
    field = [name for name in NAMES if ending in notation(name).EXTENSIONS] or list(NAMES)
    scores = {name: notation(name).resemblance(request.source.text) for name in field}
    ranked = sorted(field, key=lambda name: -scores[name])
    rivals = [name for name in ranked if scores[name] >= scores[ranked[0]] - 0.25]
    if len(rivals) == 1:
        return rivals[0]
    readings = {}
    for name in rivals:
        try:
            readings[name] = _lower_as(name, request)
        except RuleError:
            continue
    best = [name for name in readings if scores[name] == max(map(scores.__getitem__, readings))]
    if len(best) > 1 and any(readings[name].steps for name in best):
        raise request.source.error(f"this file could be {' or '.join(best)}; say which with --notation", 1)
    return (best or ranked)[0]
