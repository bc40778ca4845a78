"""Do two cascades do the same? Short words are tried first, since that is quick and finds most differences."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, product
from string import ascii_letters
from typing import NamedTuple

from soundlaw import ir
from soundlaw.cascade import Cascade
from soundlaw.common.batch import Batch
from soundlaw.common.phrases import WHITE_SPACE
from soundlaw.compiler.inventory import Inventory
from soundlaw.compiler.queries.equivalence import prove
from soundlaw.errors import WordError
from soundlaw.ir import facts
from soundlaw.machine import Machine
from soundlaw.runtime.batch import Batches
from soundlaw.runtime.labels import is_plain_letter

_WORDS, _SLOW_WORDS = 300_000, 1_500  # how many to try: in the kernel; and with chance or interpreted rules
_LONGEST_TRIED = 12

Result = dict[str, float]  # empty if the word fails


class Difference(NamedTuple):
    word: str
    old: Result
    new: Result


@dataclass
class Comparison:
    """With no `differences` and no `obstacle`, the cascades are proved equal over the alphabet.

    exhausted   every word of up to this many letters was tried
    sampled     and this many longer ones, drawn at random
    """

    alphabet: str
    differences: list[Difference] = field(default_factory=list)
    are_shortest: bool = True
    obstacle: str = ""
    exhausted: int = -1
    sampled: int = 0


def _result(cascade: Cascade, word: str) -> Result:
    try:
        return cascade.outcomes(word)
    except WordError:
        return {}


class Pair:
    """Two cascades, compiled for the same words."""

    def __init__(self, old: Cascade, new: Cascade, lexicon: list[str], max_states: int) -> None:
        self._cascades, self._lexicon, self._max_states = (old, new), lexicon, max_states
        self._machines = [cascade.compile(lexicon, max_states=max_states) for cascade in self._cascades]
        self._has_chance = any(machine._compiled.chance for machine in self._machines)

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
        found = Comparison("".join(letters))
        is_slow = self._has_chance or any(machine.interpreted_rules for machine in self._machines)
        room = _SLOW_WORDS if is_slow else _WORDS
        while len(letters) ** (length := found.exhausted + 1) <= room and length <= _LONGEST_TRIED:
            words = list(map("".join, product(letters, repeat=length)))
            found.differences = list(islice(self.differing(words, within_inventory=True), most))
            if found.differences:
                return found
            found.exhausted = length
        programs = [cascade._program for cascade in self._cascades]
        inventory = Inventory(
            frozenset(letters), frozenset(), self._machines[0]._compiled.witnesses or tuple(self._lexicon)
        )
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


def _quick_results(machine: Machine, words: list[str], within_inventory: bool) -> list[str | None]:
    def unknown(lines: list[str], seed: int) -> Batch:
        return Batch([""] * len(lines), dict.fromkeys(range(len(lines)), WordError("no path")))

    batches = Batches(machine._route, machine._compiled.spaces, unknown) if within_inventory else machine._batches
    batch = batches.words(words, 0)
    return [None if index in batch.failures else result for index, result in enumerate(batch.results)]


def stock(programs: Iterable[ir.Program]) -> list[str]:
    """Words to fix an alphabet when the user gives none: the letters that the rules themselves name, with two
    more to stand for all the rest; or, for an open alphabet, its sample."""
    words: set[str] = set()
    named: set[str] = set()
    for program in programs:
        named |= facts.named_letters(program)
        words |= facts.own_letters(program) if program.sample is None else set(program.sample)
    return [*sorted(words), *[letter for letter in ascii_letters if letter not in named][:2]]
