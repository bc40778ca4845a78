"""Where the lines of one text are in another."""

from __future__ import annotations

from difflib import SequenceMatcher
from functools import lru_cache
from itertools import takewhile


@lru_cache(maxsize=8)
def line_map(old: str, new: str) -> dict[int, int]:
    """From the old numbers to the new, counting from 1. A line that was altered keeps its place; one that was
    deleted has none."""
    before, after = old.split("\n"), new.split("\n")
    # Most edits are in one place, and the matcher is slow on long texts.
    head = _shared(before, after)
    tail = _shared(before[head:][::-1], after[head:][::-1])
    places = {line: line for line in range(1, head + 1)}
    places |= {len(before) - back: len(after) - back for back in range(tail)}
    matcher = SequenceMatcher(None, before[head : len(before) - tail], after[head : len(after) - tail])
    for _, old_start, old_stop, new_start, new_stop in matcher.get_opcodes():
        for old_at, new_at in zip(range(old_start, old_stop), range(new_start, new_stop), strict=False):
            places[head + old_at + 1] = head + new_at + 1
    return places


def _shared(first: list[str], second: list[str]) -> int:
    return sum(takewhile(bool, map(str.__eq__, first, second)))
