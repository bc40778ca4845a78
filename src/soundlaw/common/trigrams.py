"""How much a word looks like those of a lexicon: a model of each letter given the two before it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

EDGE = "\n"  # before a word's first letter, and after its last
_MEMORY = 2
_DISCOUNT = 0.75
_MOST_CELLS = 2_000_000  # contexts times letters; beyond it the rarest contexts are forgotten


class Trigrams:
    """Smoothed as by Kneser and Ney: each count gives up a little to the next shorter context, which counts a
    letter once for each longer context that it was seen in. So every word has some probability, even with a
    letter that the lexicon lacks."""

    def __init__(self, words: Iterable[str]) -> None:
        counts: dict[str, Counter[str]] = defaultdict(Counter, {"": Counter(EDGE)})
        for word in dict.fromkeys(words):
            text = EDGE + word + EDGE
            for at in range(1, len(text)):
                for start in range(max(at - _MEMORY, 0), at + 1):
                    followers = counts[text[start:at]]
                    followers[text[at]] += 1
                    if followers[text[at]] > 1:
                        break
        commonest = sorted(counts, key=lambda context: (len(context), -counts[context].total(), context))
        self._counts = {context: counts[context] for context in commonest[: _MOST_CELLS // len(counts[""]) + 1]}
        self.contexts = list(self._counts)
        self.start = self.after("", EDGE)

    def after(self, context: str, letter: str) -> str:
        """The longest known context that reading the letter leads to."""
        context = (context + letter)[-_MEMORY:]
        while context not in self._counts:
            context = context[1:]
        return context

    def probabilities(self, context: str, letters: str) -> list[float]:
        """Of each of these letters coming next."""
        found = [1 / (len(self._counts[""]) + 1)] * len(letters)
        for start in range(len(context), -1, -1):
            followers = self._counts[context[start:]]
            spare, total = _DISCOUNT * len(followers), followers.total()
            found = [
                (max(followers.get(letter, 0) - _DISCOUNT, 0) + spare * p) / total
                for letter, p in zip(letters, found, strict=True)
            ]
        return found

    def cost(self, word: str) -> float:
        """-ln of its probability."""
        context, cost = self.start, 0.0
        for letter in word + EDGE:
            cost -= math.log(self.probabilities(context, letter)[0])
            context = self.after(context, letter)
        return cost
