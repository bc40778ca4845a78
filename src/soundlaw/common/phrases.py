"""Lines of several words, for programs in which white space parts them."""

from __future__ import annotations

import enum
import re
from collections.abc import Sequence
from itertools import product

from soundlaw import limits

WHITE_SPACE = frozenset(filter(str.isspace, map(chr, (*range(0xA1), 0x1680, *range(0x2000, 0x2060), 0x3000))))


class Spaces(enum.Enum):
    """What white space in a line means."""

    SYMBOLS = enum.auto()  # nothing special: the rules see it
    SQUEEZED = enum.auto()  # it parts words, whose results are joined by single spaces
    KEPT = enum.auto()  # it parts words, and is copied
    MIXED = enum.auto()  # the links of a chain disagree, so a line that has any goes through them one by one


def split(line: str, spaces: Spaces) -> tuple[list[str], list[str]]:
    """The words, and the gaps to write round their results: one more gap than words."""
    if spaces in (Spaces.SYMBOLS, Spaces.MIXED):
        return [line], ["", ""]
    if spaces is Spaces.KEPT:
        parts = re.split(r"(\S+)", line)
        return parts[1::2], parts[::2]
    words = line.split() or [""]
    return words, ["", *[" "] * (len(words) - 1), ""]


def join(results: Sequence[str], gaps: Sequence[str]) -> str:
    return "".join(map(str.__add__, gaps, [*results, ""]))


def join_outcomes(
    outcomes: Sequence[dict[str, float]], gaps: Sequence[str], top: int | None = None
) -> dict[str, float]:
    """The distribution of a line, likeliest first, from those of its words."""
    if len(outcomes) == 1 and not any(gaps):
        return ranked(outcomes[0], top)
    lines = {gaps[0]: 1.0}
    for forms, gap in zip(outcomes, gaps[1:], strict=True):
        limits.check_outcomes(len(lines) * len(forms) if top is None else 0)
        longer: dict[str, float] = {}
        for (head, p), (form, q) in product(lines.items(), forms.items()):
            longer[head + form + gap] = longer.get(head + form + gap, 0.0) + p * q
        lines = ranked(longer, top)
    return lines


def ranked(forms: dict[str, float], top: int | None = None) -> dict[str, float]:
    """Likeliest first. Probabilities that differ only by rounding count as equal, so that engines agree."""
    if len(forms) == 1:
        return dict(forms)
    return dict(sorted(forms.items(), key=lambda item: (-float(f"{item[1]:.9e}"), item[0]))[:top])


class Phrases:
    """Many lines as one list of words. A line that is None has no words, and its result is empty."""

    def __init__(self, lines: Sequence[str | None], spaces: Spaces) -> None:
        self.size = len(lines)
        self.words = [line for line in lines if line is not None]
        self._gaps: list[list[str]] = []
        self._starts: Sequence[int] = range(len(lines) + 1)
        self.owners: Sequence[int] = range(len(lines))  # for each word, its line
        self.are_single = len(self.words) == len(lines) and _are_single(self.words, spaces)
        if not self.are_single:
            self._split(lines, spaces)

    def _split(self, lines: Sequence[str | None], spaces: Spaces) -> None:
        self.words, starts, owners = [], [0], []
        for number, line in enumerate(lines):
            words, gaps = ([], [""]) if line is None else split(line, spaces)
            self.words += words
            self._gaps.append(gaps)
            starts.append(len(self.words))
            owners += [number for _ in words]
        self._starts, self.owners = starts, owners

    def words_of(self, line: int) -> range:
        return range(self._starts[line], self._starts[line + 1])

    def gaps_of(self, line: int) -> list[str]:
        return ["", ""] if self.are_single else self._gaps[line]

    def place(self, word: int) -> int:
        """Which word of its line it is."""
        return word - self._starts[self.owners[word]]

    def lines_of(self, words: list[int]) -> list[int]:
        return words if self.are_single else list(dict.fromkeys(self.owners[word] for word in words))


def _are_single(lines: list[str], spaces: Spaces) -> bool:
    if spaces in (Spaces.SYMBOLS, Spaces.MIXED):
        return True
    return not re.search(r"\s", "".join(lines)) and (spaces is Spaces.SQUEEZED or all(lines))
