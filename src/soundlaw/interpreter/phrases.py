"""Lines of several words, for programs in which white space parts them."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from soundlaw.ir import Spaces


def split(line: str, spaces: Spaces) -> tuple[list[str], list[str]]:
    """The words, and the gaps to write round their results: one more gap than words."""
    if spaces is Spaces.SYMBOLS:
        return [line], ["", ""]
    if spaces is Spaces.KEPT:
        parts = re.split(r"(\S+)", line)
        return parts[1::2], parts[::2]
    words = line.split() or [""]
    return words, ["", *[" "] * (len(words) - 1), ""]


def join(results: Sequence[str], gaps: Sequence[str]) -> str:
    return "".join(map(str.__add__, gaps, [*results, ""]))


def join_outcomes(outcomes: Sequence[dict[str, float]], gaps: Sequence[str]) -> dict[str, float]:
    """The distribution of a line, likeliest first, from those of its words."""
    lines: dict[str, float] = defaultdict(float)
    for forms in product(*(each.items() for each in outcomes)):
        lines[join([form for form, _ in forms], gaps)] += math.prod((p for _, p in forms), start=1.0)
    return dict(sorted(lines.items(), key=lambda item: (-round(item[1], 12), item[0])))
