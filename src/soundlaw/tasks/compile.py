"""Rules to a file of transducers."""

from __future__ import annotations

import os
from typing import NamedTuple

from soundlaw import limits
from soundlaw.common.files import protect
from soundlaw.engines.compiled import Compiled, compile_rules
from soundlaw.lexicon.tables import Layout
from soundlaw.tasks.rules import RuleFiles


class Written(NamedTuple):
    """`why_not_whole` says why the file holds stages, where one transducer was wanted."""

    path: str
    compiled: Compiled
    why_not_whole: str | None


def compile_file(
    rules: RuleFiles, lexicon: str | None, layout: Layout, output: str | None, max_states: int = limits.STATES
) -> Written:
    """With no `output`, it is NAME.fst in the working folder if the cascade fits in one transducer; else NAME.far."""
    lowered = rules.single()
    stem = os.path.splitext(os.path.basename(rules.path))[0]
    for path in [output] if output else [f"{stem}.fst", f"{stem}.far"]:
        protect(path, [*rules.paths, lexicon])
    compiled = compile_rules(lowered, rules.lexicon(lexicon, layout), max_states, rules.listener)
    why_not = None if (output or "").lower().endswith(".far") else compiled.compose(rules.listener)
    output = output or f"{stem}.{'far' if why_not else 'fst'}"
    compiled.save(output)
    return Written(output, compiled, why_not)


def machines(rules: RuleFiles, lexicon: str | None, layout: Layout, max_states: int = limits.STATES) -> list[Compiled]:
    """The machine that was given, just as it is; or else each dialect's, compiled."""
    if rules.machine:
        return [rules.machine]
    words = rules.lexicon(lexicon, layout)
    return [compile_rules(lowered, words, max_states, rules.listener) for lowered in rules.by_dialect().values()]
