"""Two forms of a word, sound against sound."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein


def sounds(form: str) -> list[str]:
    """Letters, each with the diacritics after it, and with the letter that a tie bar joins to it."""
    found: list[str] = []
    for letter in form:
        clings = unicodedata.category(letter) in ("Mn", "Mc", "Me", "Lm") and letter not in "ˈˌ"
        if found and (clings or found[-1][-1] in "\u0361\u035c"):
            found[-1] += letter
        else:
            found.append(letter)
    return found


class Stretch(NamedTuple):
    before: str
    after: str


def aligned(before: str, after: str) -> Iterator[Stretch]:
    """The two forms in stretches, by least edits. Sounds that are replaced one for one come singly."""
    ours, theirs = sounds(before), sounds(after)
    for edit in Levenshtein.opcodes(ours, theirs):
        old, new = ours[edit.src_start : edit.src_end], theirs[edit.dest_start : edit.dest_end]
        yield from map(Stretch, old, new) if edit.tag == "replace" else [Stretch("".join(old), "".join(new))]


def distance(before: str, after: str) -> int:
    return Levenshtein.distance(sounds(before), sounds(after))
