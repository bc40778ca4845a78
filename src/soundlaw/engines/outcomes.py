"""A line's likeliest results, from the transducers where they can answer, and else from the interpreter."""

from __future__ import annotations

from importlib.util import find_spec
from itertools import islice
from typing import TYPE_CHECKING

from soundlaw import limits
from soundlaw.common import phrases
from soundlaw.errors import WordError
from soundlaw.machine import Machine, report_fallback
from soundlaw.runtime.labels import OTHER

if TYPE_CHECKING:
    from soundlaw.compiler.queries.likeliest import Lattice


def likeliest(machine: Machine, line: str, top: int | None) -> dict[str, float]:
    """The `top` likeliest forms, or all. Raises WordError if the line has no result."""
    if not machine._compiled.chance:
        return {machine.apply(line): 1.0}
    words, gaps = phrases.split(line, phrases.Spaces[machine._compiled.spaces])
    found = [_from_lattice(machine, word, top) for word in words]
    if all(found):
        return phrases.join_outcomes(found, gaps, top)
    forms = machine._cascade.outcomes(line)
    report_fallback(1)
    return dict(islice(forms.items(), top))


def probability(machine: Machine, word: str, form: str) -> float:
    """That the word gives this form."""
    if machine._compiled.chance and (lattice := _lattice(machine, word)):
        others = {ord(letter): OTHER for letter in word if machine._lattices.is_other(letter)}
        if [letter for letter in word if ord(letter) in others] == [letter for letter in form if ord(letter) in others]:
            return lattice.probability(form.translate(others))
    try:
        return likeliest(machine, word, None).get(form, 0.0)
    except WordError:
        return 0.0


def _lattice(machine: Machine, word: str) -> Lattice | None:
    """Only if the transducers account for all of the word's probability."""
    if machine.interpreted_rules or len(word) > limits.WORD_LENGTH or find_spec("pynini") is None:
        return None
    from soundlaw.compiler.fst import cost
    from soundlaw.compiler.queries.likeliest import Lattice

    lattice = Lattice(machine._lattices.results(word), {cost(p): p for p in machine._compiled.probabilities})
    return lattice if lattice.mass > 1 - 1e-6 else None


def _from_lattice(machine: Machine, word: str, top: int | None) -> dict[str, float]:
    if (lattice := _lattice(machine, word)) is None:
        return {}
    others = list(filter(machine._lattices.is_other, word))
    forms: dict[str, float] = {}
    for form, p in islice(lattice.strings(), top):
        form = "".join(map(str.__add__, form.split(OTHER), [*others, ""]))
        forms[form] = forms.get(form, 0.0) + p
        limits.check_outcomes(len(forms))
    return forms
