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
    lines = {gaps[0]: 1.0}
    for forms, gap in zip(outcomes, gaps[1:], strict=True):
        limits.check_outcomes(len(lines) * len(forms) if top is None else 0)
        longer: dict[str, float] = {}
        for (head, p), (form, q) in product(lines.items(), forms.items()):
            longer[head + form + gap] = longer.get(head + form + gap, 0.0) + p * q
        lines = dict(sorted(longer.items(), key=lambda item: (-float(f"{item[1]:.9e}"), item[0]))[:top])
    return lines
