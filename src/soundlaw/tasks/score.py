"""A cascade's results against attested forms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from soundlaw import ir
from soundlaw.cascade import Cascade
from soundlaw.interpreter.derivation import Derivation, derive
from soundlaw.lexicon.alignment import Stretch, aligned, distance
from soundlaw.lexicon.pairs import Attested
from soundlaw.tasks.check import written_rules


@dataclass(frozen=True)
class Scored:
    attested: Attested
    derivation: Derivation

    @property
    def is_right(self) -> bool:
        return not self.derivation.error and self.derivation.result == self.attested.form

    @property
    def distance(self) -> int:
        return distance(self.derivation.result, self.attested.form)


class RuleScore(NamedTuple):
    origin: ir.Origin
    changed: list[str]  # the words, as given
    wrong: int


class Score:
    def __init__(self, cascade: Cascade, pairs: Iterable[Attested], seed: int, dialect: str = "") -> None:
        self.dialect = dialect
        self.words = []
        changed: dict[ir.Origin, list[Scored]] = {origin: [] for origin in written_rules(cascade)}
        pairs = list(pairs)
        derivations = derive(cascade._interpreter, [pair.word for pair in pairs], seed)
        for pair, derivation in zip(pairs, derivations, strict=True):
            self.words.append(Scored(pair, derivation))
            for origin in {event.step.origin for event in derivation.events}:
                changed[origin].append(self.words[-1])
        self.misses = [word for word in self.words if not word.is_right]
        self.rules = [
            RuleScore(origin, [word.attested.word for word in words], sum(not word.is_right for word in words))
            for origin, words in changed.items()
        ]

    @property
    def summary(self) -> str:
        total, right = len(self.words), len(self.words) - len(self.misses)
        mean = sum(word.distance for word in self.misses) / total
        return f"{right} of {total} right ({right / total:.1%}); mean edit distance {mean:.3f}"

    def mismatches(self) -> list[tuple[Stretch, int]]:
        """What we gave and what is attested, commonest first."""
        compared = (
            aligned(word.derivation.result, word.attested.form) for word in self.misses if not word.derivation.error
        )
        return Counter(each for stretches in compared for each in stretches if each.before != each.after).most_common()
