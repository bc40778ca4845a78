"""Forms as rows of sounds, and those that are written so: `p a tʰ a`, as in CLDF, WikiPron and DiaSim."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

_CUT = "\udfff"  # half a surrogate pair, which no text holds
_TIES = "\u0361\u035c"
_WORD_BREAKS = ("_", "#")
_SAMPLE = 200  # cells


class _Cuts(dict[int, str]):
    """For `str.translate`: puts a cut before each letter, unless it clings to the one before. `free` holds the
    letters met so far that do not."""

    def __init__(self) -> None:
        self.free: set[str] = set()

    def __missing__(self, code_point: int) -> str:
        letter = cut = chr(code_point)
        if unicodedata.category(letter) not in ("Mn", "Mc", "Me", "Lm") or letter in "ˈˌ":
            self.free.add(letter)
            cut = _CUT + letter
        self[code_point] = cut
        return cut


_CUTS = _Cuts()


def sounds(form: str) -> Sequence[str]:
    """Letters, each with the diacritics after it, and with the letter that a tie bar joins to it. Where each
    letter is a sound, this is the string itself, which is much quicker to align than a list."""
    if form.isascii() or _CUTS.free.issuperset(form):
        return form
    cut = form.translate(_CUTS)
    for tie in _TIES:
        cut = cut.replace(tie + _CUT, tie)
    return cut.removeprefix(_CUT).split(_CUT)


def _segments(cell: str) -> list[str]:
    """CLDF writes `spelling/sound` for a segment that its source has otherwise, and DiaSim a comment after $."""
    cell = cell.partition(" $")[0]
    if "/" not in cell:
        return cell.split()
    return [segment.rpartition("/")[2] or segment for segment in cell.split()]


class Spacing:
    """Joins the segments of a column's cells, and parts results in the way that those cells are parted."""

    def __init__(self, cells: Iterable[str]) -> None:
        segments = {segment for cell in cells for segment in _segments(cell)}
        self._word_break = next((sign for sign in _WORD_BREAKS if sign in segments), _WORD_BREAKS[0])
        # Those that `sounds` would part, such as `ts`, `ai` and `ⁿd`.
        self._clusters = {segment for segment in segments if list(sounds("a" + segment)) != ["a", segment]}

    @staticmethod
    def joined(cell: str) -> str:
        return "".join(" " if segment in _WORD_BREAKS else segment for segment in _segments(cell)).strip()

    def spaced(self, result: str, cell: str) -> str:
        """`ts` is one segment if the column has it so, unless the word's own `cell` had `t s`."""
        own, word = _segments(cell), self.joined(cell)
        clusters = [each for each in {*self._clusters, *own} if each in result and (each in own or each not in word)]
        clusters = sorted((each for each in clusters if len(each) > 1), key=len, reverse=True)
        pieces = re.split(f"({'|'.join(map(re.escape, clusters))})", result) if clusters else [result]
        segments: list[str] = []
        for piece in filter(None, pieces):
            if piece in clusters:
                segments.append(piece)
                continue
            # A diacritic at the start of the piece belongs to the cluster before it.
            carrier, *found = sounds("a" + piece)
            if marks := carrier[1:]:
                segments.append((segments.pop() if segments else "") + marks)
            segments += found
        return " ".join(self._word_break if segment.isspace() else segment for segment in segments)


def are_spaced(cells: Sequence[str]) -> bool:
    """Whether most have several parts, and those are sounds, too short to be the words of phrases."""
    rows = [_segments(cell) for cell in cells[:_SAMPLE]]
    several, many = sum(len(row) > 1 for row in rows), sum(len(row) > 2 for row in rows)
    if not many or several < len(rows) / 2 or many < len(rows) / 4:
        return False
    sizes = [len(sounds(segment.lstrip("ˈˌ'"))) for row in rows for segment in row]
    return sum(size <= 1 for size in sizes) >= 0.6 * len(sizes) and sum(size > 3 for size in sizes) <= len(sizes) / 100
