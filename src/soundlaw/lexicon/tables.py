"""Rows of cells: from a CSV or TSV dictionary, or, one cell each, from a plain list."""

from __future__ import annotations

import csv
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from soundlaw.errors import SoundlawError
from soundlaw.lexicon.text import Lines, blocks, shown, word_blocks

BLANKS = "blank"  # as a separator: any run of white space
_SEPARATORS = {".csv": ",", ".tsv": "\t", ".tab": "\t"}
_WORD_HEADINGS = (
    "word",
    "words",
    "form",
    "in",
    "input",
    "proto",
    "etymon",
    "lemma",
    "headword",
    "entry",
    "ipa",
)
# `in` is left out, since it is as likely to be a word.
_TELLING_HEADINGS = {*_WORD_HEADINGS, "gloss", "meaning", "definition", "attested", "expected", "reflex"} - {"in"}
_BATCH = 8_192


class Layout(NamedTuple):
    """How the user says that a word file is laid out. None leaves a matter to be recognised."""

    columns: str | None = None
    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None

    def is_table(self, path: str) -> bool:
        return bool(self.columns or self.separator or self.header) or os.path.splitext(path)[1].lower() in _SEPARATORS


class Row(NamedTuple):
    line: int
    cells: list[str]  # none, for a blank line

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


class Table(NamedTuple):
    """`chosen` are the columns that hold words. `separator` is None for a plain list."""

    name: str
    batches: Iterator[list[Row]]
    header: list[str] | None = None
    chosen: tuple[int, ...] = (0,)
    width: int = 1
    separator: str | None = None

    def words(self) -> list[str]:
        return [word for batch in self.batches for row in batch for at in self.chosen if (word := row.cell(at))]


def listed(name: str, lists: Iterable[tuple[int, list[str]]]) -> Table:
    """From batches of words, each with the line number of its first."""
    return Table(
        name,
        ([Row(n, [word] if word else []) for n, word in enumerate(words, first)] for first, words in lists),
    )


def open_table(path: str, layout: Layout) -> Table:
    if not layout.is_table(path):
        return listed(shown(path), ((lines.first, lines.split()) for lines in word_blocks(path, layout.encoding)))
    lines = (line for block in blocks(path, layout.encoding) for line in Lines.split(block))
    head = list(islice(lines, 200))
    separator = _separator(head, path, layout.separator)
    rows = _rows(chain(head, lines), separator, shown(path))
    first = list(islice(rows, _BATCH))
    header, first = _header(first, layout)
    width = max((len(cells) for cells in (header or [], *(row.cells for row in first))), default=1)
    chosen = _chosen(layout.columns, header, width, shown(path))
    return Table(
        shown(path),
        chain([first], iter(lambda: list(islice(rows, _BATCH)), [])),
        header,
        chosen,
        width,
        separator,
    )


def _separator(head: list[str], path: str, given: str | None) -> str:
    if given:
        given = {"tab": "\t", "\\t": "\t", " ": BLANKS}.get(given, given)
        if given != BLANKS and (len(given) > 1 or given in '"\n\r'):
            raise SoundlawError(f"the separator must be one character, `tab` or `{BLANKS}`, not {given!r}")
        return given
    if head and (declared := re.fullmatch(r'"?sep=(.)"?', head[0])):
        return declared[1]
    expected = _SEPARATORS.get(os.path.splitext(path)[1].lower(), "\t")
    lines = re.sub(r'"[^"]*"', "x", "\n".join(head)).split("\n")

    def regularity(separator: str) -> int:
        """How many lines hold it equally often."""
        return max(Counter(filter(None, (line.count(separator) for line in lines))).values(), default=0)

    best = max((expected, "\t", ";", ",", "|"), key=regularity)
    return best if 2 * regularity(best) >= sum(map(bool, lines)) else expected


def _rows(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    if separator == BLANKS:
        yield from (Row(number, line.split()) for number, line in enumerate(lines, 1))
        return
    reader = csv.reader(
        (line.rstrip(" ") + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    start = 1
    try:
        for cells in reader:
            if not (start == 1 and cells[:1] and cells[0].startswith("sep=")):
                yield Row(start, cells if "".join(cells).strip() else [])
            start = reader.line_num + 1
    except csv.Error as error:
        raise SoundlawError(
            f'{name}:{start}: a quoted cell is malformed ({error}); write a " inside one as ""'
        ) from None


def _key(cell: str) -> str:
    return cell.strip().casefold()


def _header(rows: list[Row], layout: Layout) -> tuple[list[str] | None, list[Row]]:
    """A header is known by a heading that was asked for, or by a usual one. Any title above it is dropped."""
    filled = [at for at, row in enumerate(rows) if row.cells][:20]
    if layout.header is False or not filled:
        return None, rows
    names = {_key(name) for name in (layout.columns or "", *(layout.columns or "").split(","))} - {"", "all"}
    names = {name for name in names if not re.fullmatch(r"\d+(-\d+)?", name)}
    sizes = {at: sum(bool(cell.strip()) for cell in rows[at].cells) for at in filled}
    first_full = next((at for at in filled if sizes[at] > 1 and not rows[at].cells[0].startswith("#")), filled[0])
    keys = {at: list(map(_key, rows[at].cells)) for at in filled}
    at = next((at for at in (first_full, *filled) if names.intersection(keys[at])), first_full)
    if (
        names
        or layout.header
        or (keys[at][0] == "in" and layout.separator == BLANKS)
        or _TELLING_HEADINGS.intersection(keys[at])
    ):
        return [cell.strip() for cell in rows[at].cells], rows[at + 1 :]
    return None, rows


def column_named(name: str, header: list[str] | None) -> int | None:
    keys = list(map(_key, header or []))
    return keys.index(_key(name)) if _key(name) in keys else None


def _chosen(columns: str | None, header: list[str] | None, width: int, name: str) -> tuple[int, ...]:
    if columns is None:
        return (next((at for heading in _WORD_HEADINGS if (at := column_named(heading, header)) is not None), 0),)
    chosen: list[int] = []
    for part in [columns] if column_named(columns, header) is not None else columns.split(","):
        numbers = re.fullmatch(r"\s*(\d{1,6})(?:-(\d{1,6}))?\s*", part)
        if (at := column_named(part, header)) is not None:
            chosen.append(at)
        elif part == "all":
            chosen += range(width)
        elif numbers and 0 < int(numbers[1]) <= min(max(width, 1), int(numbers[2] or numbers[1])):
            chosen += range(int(numbers[1]) - 1, min(int(numbers[2] or numbers[1]), max(width, 1)))
        else:
            known = f"it starts with {', '.join(header[:12])}" if header else f"they are numbered from 1 to {width}"
            raise SoundlawError(f"{name} has no column {part!r}; {known}")
    return tuple(chosen)
