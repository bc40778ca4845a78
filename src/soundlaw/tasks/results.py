"""Forms that are to be compared with the rules' results, spelt as those will be.

What rules can write is not what they name. A notation may read both `g` and `ɡ`, and write only `ɡ`; an attested
form with `g` is then no miss. Which letters those are is found by trying them on the cascade without its rules.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from soundlaw import ir
from soundlaw.engines.lowered import Lowered
from soundlaw.ir.facts import written
from soundlaw.ir.outputs import Literal
from soundlaw.ir.program import changes, walk_rules
from soundlaw.lexicon.spelling import other_spellings, replaced, spellings

_CARRIER = "a"  # a mark of length or stress can only be read beside a vowel


def as_written(lowered: Lowered, forms: Sequence[str]) -> list[str]:
    respellings = _respellings(lowered.program, spellings("\n".join(forms)))
    if not respellings:
        return list(forms)
    together = replaced("\n".join(forms), respellings).split("\n")
    return together if len(together) == len(forms) else [replaced(form, respellings) for form in forms]


def _respellings(program: ir.Program, given: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for link in program.links or [program]:
        bare = Lowered(replace(link, steps=(), links=()))
        probes = [_CARRIER + spelling + _CARRIER for spelling in given]
        for spelling, result in zip(given, bare.interpreter.interpret_all(probes).results, strict=True):
            others = [other for other in other_spellings(spelling) if other in result]
            if others and spelling not in result:
                found[spelling] = others[0]
        if found:
            literals = _literals(link)
            found = {old: new for old, new in found.items() if not any(old in text for text in literals)}
    return found


def _literals(program: ir.Program) -> set[str]:
    """What the rules and the romanisation write outright."""
    rules = {rule for change in changes((*program.steps, *program.spelling)) for rule in walk_rules(change.rules)}
    return {"".join(piece.text) for rule in rules for piece in written(rule) if isinstance(piece, Literal)}
