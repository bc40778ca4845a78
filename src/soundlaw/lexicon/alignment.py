"""Two forms of a word, sound against sound."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from soundlaw.lexicon.segments import sounds


class Stretch(NamedTuple):
    before: str
    after: str


def aligned(before: str, after: str) -> Iterator[Stretch]:
    """The two forms in stretches, by least edits. Sounds that are replaced one for one come singly."""
    ours, theirs = sounds(before), sounds(after)
    for edit in Levenshtein.opcodes(ours, theirs):
        old, new = ours[edit.src_start : edit.src_end], theirs[edit.dest_start : edit.dest_end]
        yield from map(Stretch, old, new) if edit.tag == "replace" else [Stretch("".join(old), "".join(new))]


def differences(before: str, after: str) -> tuple[int, list[tuple[str, str]]]:
    """The number of edits, and the stretches of `aligned` that differ."""
    ours, theirs = sounds(before), sounds(after)
    distance = 0
    found: list[tuple[str, str]] = []
    for kind, start, stop, their_start, their_stop in Levenshtein.opcodes(ours, theirs).as_list():
        if kind == "replace":
            distance += stop - start
            found += zip(ours[start:stop], theirs[their_start:their_stop], strict=True)
        elif kind != "equal":
            distance += stop - start + their_stop - their_start
            found.append(("".join(ours[start:stop]), "".join(theirs[their_start:their_stop])))
    return distance, found
