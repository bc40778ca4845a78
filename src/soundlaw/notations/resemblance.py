"""A first guess at a file's notation, from the look of its lines."""

from __future__ import annotations

import re


def share(text: str, own: re.Pattern[str], comment: str) -> float:
    """How many of the first lines match `own`, leaving out blank ones and comments."""
    lines = [line.strip()[:300] for line in text[:100_000].split("\n")]
    telling = [line for line in lines if line and not re.match(comment, line)]
    return sum(bool(own.match(line)) for line in telling) / len(telling) if telling else 0.0
