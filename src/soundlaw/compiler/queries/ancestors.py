"""The inputs that can give a word: its acceptor, taken backwards through the stages."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import pynini

from soundlaw import ir, limits
from soundlaw.compiler import fst
from soundlaw.compiler.budget import TooBig
from soundlaw.compiler.queries.lattice import Lattices
from soundlaw.compiler.queries.shapes import shape_acceptor
from soundlaw.compiler.queries.strings import shortest_first
from soundlaw.errors import SoundlawError
from soundlaw.runtime.labels import OTHER, is_plain_letter


def ancestors(reflexes: Sequence[tuple[Lattices, str]], shape: ir.Pattern | None, limit: int) -> tuple[list[str], bool]:
    """The shortest words over the inventory that can give each form in its cascade; and whether there are more."""
    if limit < 0:
        raise SoundlawError("the limit cannot be negative")
    try:
        languages = [_preimage(lattices, word) for lattices, word in reflexes]
        if shape is not None:
            letters = {letter for lattices, word in reflexes for letter in (*lattices.letters, *word)}
            languages.insert(0, shape_acceptor(shape, list(filter(is_plain_letter, letters))))
        common = languages[0]
        for language in languages[1:]:
            common = fst.bounded_composition(common, language, limits.STATES)
        found = list(islice(shortest_first(fst.language(common, "input", limits.STATES)), limit + 1))
    except TooBig:
        raise SoundlawError("the ancestors are too many to search; narrow the inventory with --lexicon") from None
    return found[:limit], len(found) > limit


def _preimage(lattices: Lattices, word: str) -> pynini.Fst:
    """An unweighted acceptor, which need not be deterministic."""
    lattices.require_all_compiled("find ancestors")
    if lattices.artifact.spaces != "SYMBOLS" and any(map(str.isspace, word)):
        raise SoundlawError(f"{word!r} is several words; reverse them one at a time")
    if len(word) > limits.WORD_LENGTH or not all(map(is_plain_letter, word)):
        return pynini.Fst()
    passed = [letter for letter in word if lattices.is_other(letter) and letter not in lattices.written]
    language = fst.chain([ord(OTHER if letter in passed else letter) for letter in word])
    for inverse in lattices.inverses:
        language = fst.language(language, "output", limits.STATES)
        language = fst.bounded_composition(language, inverse, limits.STATES)
    if passed:
        language = pynini.compose(language, _restoring(passed, lattices.letters))
    return language.project("output").rmepsilon()


def _restoring(passed: list[str], letters: frozenset[str]) -> pynini.Fst:
    """Puts back, in order, the letters for which OTHER stood."""
    between = fst.anything(ord(letter) for letter in letters - {OTHER})
    restoring = between.copy()
    for letter in passed:
        restoring.concat(pynini.cross(fst.chain([ord(OTHER)]), fst.chain([ord(letter)]))).concat(between)
    return restoring.rmepsilon().arcsort("ilabel")
