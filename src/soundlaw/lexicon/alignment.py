"""Two forms of a word, sound against sound."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

_CUT = "\udfff"  # half a surrogate pair, which no text holds
_TIES = "\u0361\u035c"


class _Roles(dict[int, str]):
    """For `str.translate`: puts a cut before each letter, unless it clings to the one before."""

    def __missing__(self, code_point: int) -> str:
        letter = chr(code_point)
        clings = unicodedata.category(letter) in ("Mn", "Mc", "Me", "Lm") and letter not in "ˈˌ"
        cut = self[code_point] = letter if clings else _CUT + letter
        return cut


_ROLES = _Roles()


def sounds(form: str) -> list[str]:
    """Letters, each with the diacritics after it, and with the letter that a tie bar joins to it."""
    if form.isascii():
        return list(form)
    cut = form.translate(_ROLES)
    for tie in _TIES:
        cut = cut.replace(tie + _CUT, tie)
    return cut.removeprefix(_CUT).split(_CUT)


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
