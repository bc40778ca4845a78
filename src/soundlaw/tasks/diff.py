"""Do two cascades do the same? Short words are tried first, since that is quick and finds most differences."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import NamedTuple

from soundlaw import limits
from soundlaw.common.batch import Batch
from soundlaw.common.listener import NOBODY, Listener
from soundlaw.common.phrases import WHITE_SPACE
from soundlaw.compiler.queries.equivalence import prove
from soundlaw.engines.compiled import Compiled, compile_rules
from soundlaw.engines.inventory import stock, take_inventory
from soundlaw.engines.lowered import Lowered
from soundlaw.errors import WordError
from soundlaw.runtime.labels import is_plain_letter

_WORDS, _SLOW_WORDS = 300_000, 1_500  # how many to try: in the kernel; and with chance or interpreted rules
_LONGEST_TRIED = 12

Result = dict[str, float]  # empty if the word fails


class Difference(NamedTuple):
    """A word, and on each side its forms with their probabilities; none, if it fails."""

    word: str
    old: Result
    new: Result


@dataclass
class Comparison:
    """
    scope         the words that the comparison speaks for, to follow "for all single words"
    in_lexicon    the differences are all those of the lexicon, and nothing more was tried
    obstacle      why there can be no proof
    exhausted     every word of up to this many letters was tried
    sampled       and this many longer ones, drawn at random
    """

    scope: str = ""
    differences: list[Difference] = field(default_factory=list)
    in_lexicon: bool = False
    are_shortest: bool = True
    obstacle: str = ""
    exhausted: int = -1
    sampled: int = 0

    @property
    def proved(self) -> bool:
        """That the two give the same results for every word in the scope."""
        return not self.differences and not self.obstacle


def diff(
    old: Lowered,
    new: Lowered,
    lexicon: Sequence[str] | None = None,
    alphabet: str | None = None,
    most: int = 10,
    max_states: int = limits.STATES,
    listener: Listener = NOBODY,
) -> Comparison:
    """The words of the lexicon that change, if any do; else up to `most` of all words over an alphabet."""
    words = list(dict.fromkeys(lexicon or []))
    pair = _Pair(
        old, new, list(alphabet) if alphabet else words or stock([old.program, new.program]), max_states, listener
    )
    if changed := list(pair.differing(words)):
        return Comparison(differences=changed, in_lexicon=True, are_shortest=False)
    found = pair.compare(most)
    if old.program.sample is not None or new.program.sample is not None:
        source = "the lexicon" if words else "the default inventory and the rules"
        found.scope += f", with the segments, stresses and tones of {source}"
    return found


def _result(lowered: Lowered, word: str) -> Result:
    try:
        return lowered.interpreter.outcomes(word)
    except WordError:
        return {}


class _Pair:
    """Two cascades, compiled for the same words."""

    def __init__(self, old: Lowered, new: Lowered, lexicon: list[str], max_states: int, listener: Listener) -> None:
        self._cascades, self._lexicon, self._max_states, self._listener = (old, new), lexicon, max_states, listener
        self._machines = [compile_rules(cascade, lexicon, max_states, listener) for cascade in self._cascades]
        self._has_chance = old.has_chance or new.has_chance

    def differing(self, words: list[str], *, within_inventory: bool = False) -> Iterator[Difference]:
        """Each is confirmed by the interpreter. `within_inventory` passes over words that neither machine takes."""
        if not self._has_chance:
            old, new = (_quick_results(machine, words, within_inventory) for machine in self._machines)
            words = [word for word, ours, theirs in zip(words, old, new, strict=True) if ours != theirs]
        for word in words:
            ours, theirs = (_result(cascade, word) for cascade in self._cascades)
            if not all(math.isclose(ours.get(form, 0), theirs.get(form, 0)) for form in {*ours, *theirs}):
                yield Difference(word, ours, theirs)

    def compare(self, most: int) -> Comparison:
        """Over the letters of the lexicon, with up to `most` differences."""
        letters = sorted(filter(is_plain_letter, set("".join(self._lexicon)) - WHITE_SPACE))
        found = Comparison(f"over the alphabet {' '.join(letters)}")
        is_slow = self._has_chance or any(machine.interpreted_rules for machine in self._machines)
        room = _SLOW_WORDS if is_slow else _WORDS
        while len(letters) ** (length := found.exhausted + 1) <= room and length <= _LONGEST_TRIED:
            words = list(map("".join, product(letters, repeat=length)))
            found.differences = list(islice(self.differing(words, within_inventory=True), most))
            if found.differences:
                return found
            found.exhausted = length
        self._listener.progress("looking for a proof", 0, 0)
        programs = [cascade.program for cascade in self._cascades]
        inventory = take_inventory(programs[0], self._lexicon, closed=True)
        inventory = replace(inventory, letters=frozenset(letters))
        suspects, found.obstacle = prove(programs[0], programs[1], inventory, self._max_states)
        found.differences = list(islice(self.differing(suspects), most))
        if found.obstacle and found.differences:
            found.are_shortest = all(len(each.word) == length for each in found.differences)
        elif suspects and not (found.obstacle or found.differences):
            found.obstacle = "the transducers differ only on words that one of them leaves to the interpreter"
        if found.obstacle and letters and not found.differences:
            draw = random.Random(0)
            words = ["".join(draw.choices(letters, k=draw.randint(length, length + 8))) for _ in range(room)]
            found.differences = list(
                islice(self.differing(sorted(set(words), key=lambda w: (len(w), w)), within_inventory=True), most)
            )
            found.sampled, found.are_shortest = len(set(words)), False
        return found


def _quick_results(machine: Compiled, words: list[str], within_inventory: bool) -> list[str | None]:
    def unknown(lines: list[str], seed: int) -> Batch:
        return Batch([""] * len(lines), dict.fromkeys(range(len(lines)), WordError("no path")))

    batch = machine.batches(unknown if within_inventory else None).words(words, 0)
    return [None if index in batch.failures else result for index, result in enumerate(batch.results)]
