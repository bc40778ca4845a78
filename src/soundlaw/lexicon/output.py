"""Results beside the rows that they came from, in each of the output formats."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from soundlaw.common.wording import printable, unique
from soundlaw.errors import SoundlawError
from soundlaw.lexicon.tables import BLANKS, Row, Table

Cell = str | float | None  # a form, a probability, or nothing
Record = tuple[Row, Sequence[Cell]]  # a row of the input, and the cells that we add
FORMATS = ("plain", "pairs", "csv", "tsv", "jsonl")
ALIGNED = "aligned"  # the format for a terminal


class Style(NamedTuple):
    format: str
    joiner: str | None = None
    width: int = 0
    template: str | None = None
    escaped: str = "\\"
    raw_cells: bool = False

    @property
    def is_bare(self) -> bool:
        """Whether a plain list comes out as its results, and nothing more."""
        return self.format in ("", "plain") and self.joiner is None and self.template is None and not self.width

    def settled(self, table: Table, *, lists_outcomes: bool) -> Style:
        """A format of "" is the input's own; and a list of outcomes says whose each is."""
        style = self
        if not self.format and table.separator not in (None, BLANKS) and not self.width:
            own = "tsv" if table.separator == "\t" else "csv"
            style = self._replace(format=own, joiner=self.joiner or table.separator)
        elif lists_outcomes and self.format in ("", "plain"):
            style = self._replace(format="pairs", joiner=self.joiner or "\t")
        elif not self.format:
            style = self._replace(format="pairs" if table.separator else "plain")
        if style.format in ("csv", "tsv") and (len(style.joiner or ",") > 1 or style.joiner in ('"', "\n", "\r")):
            raise SoundlawError(
                f"{style.format} joins cells by one character, not {style.joiner!r}; try --format pairs"
            )
        return style


class _Widths(dict[str, int]):
    def __missing__(self, letter: str) -> int:
        from wcwidth import wcwidth

        width = self[letter] = max(0, int(wcwidth(letter)))
        return width


_WIDTHS = _Widths()


def cells_wide(text: str) -> int:
    return len(text) if text.isascii() else sum(map(_WIDTHS.__getitem__, text))


def padded(text: str, width: int) -> str:
    return text + " " * (width - cells_wide(text))


def aligned(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    """Columns that stay straight under combining marks and wide characters."""
    rows = [list(map(printable, row)) for row in rows]
    columns = range(max(map(len, rows), default=0))
    widths = [max((cells_wide(row[at]) for row in rows if at < len(row) - 1), default=0) for at in columns]
    return [gap.join(map(padded, row, widths)).rstrip() for row in rows]


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else "" if cell is None else f"{cell:.12g}"


class Writer:
    """Turns records into text. `names` head the added cells."""

    def __init__(self, table: Table, names: list[str], style: Style) -> None:
        self._table, self._names, self._style = table, names, style
        own = table.header or (["word"] if table.width == 1 else [])
        self._headings = [*own, *(f"column {n}" for n in range(len(own) + 1, table.width + 1))]
        for name in names:
            self._headings.append(unique(name, self._headings))
        self._fill = None if style.template is None else _template(style.template, style.escaped)
        self._is_first = True

    def text(self, records: Sequence[Record]) -> str:
        style, is_first, self._is_first = self._style, self._is_first, False
        if self._fill:
            lines = [
                self._fill(row.cell(self._table.chosen[0]), _text(added[0])) for row, added in records if row.cells
            ]
        elif style.format in ("csv", "tsv"):
            return self._delimited(records, is_first)
        elif style.format == "jsonl":
            objects = (
                dict(zip(self._headings, (*self._own(row), *added), strict=True)) for row, added in records if row.cells
            )
            lines = [json.dumps(each, ensure_ascii=False) for each in objects]
        elif style.format == ALIGNED:
            lines = self._aligned(records, is_first)
        else:
            titled = is_first and style.format == "pairs" and self._table.header
            records = [(Row(0, self._table.header or []), self._names), *records] if titled else records
            lines = [self._line(row, added) if row.cells else "" for row, added in records]
        return "\n".join([*lines, ""])

    def _own(self, row: Row) -> list[str]:
        cells, width = row.cells, self._table.width
        if len(cells) == width:
            return cells
        if any(cells[width:]):
            raise SoundlawError(
                f"{self._table.name}:{row.line}: this row has {len(cells)} cells, and the table {width}"
            )
        return [*cells, *[""] * width][:width]

    def _line(self, row: Row, added: Sequence[Cell]) -> str:
        style, results = self._style, list(map(_text, added))
        cells = [*row.cells, *results] if style.format == "pairs" else results
        if style.width:
            return (
                (style.joiner or "")
                .join(padded(cell + " " * (not style.joiner), style.width) for cell in cells)
                .rstrip()
            )
        if style.format == "pairs" and style.joiner is None:
            return "\t".join(row.cells) + " -> " + "\t".join(results)
        return ("\t" if style.joiner is None else style.joiner).join(cells)

    def _aligned(self, records: Sequence[Record], is_first: bool) -> list[str]:
        rows = [[*self._own(row), "->", *map(_text, added)] if row.cells else [] for row, added in records]
        if is_first and (self._table.header or len(self._names) > 1):
            rows.insert(0, [*self._headings[: self._table.width], "", *self._names])
        return aligned(rows, " ")

    def _delimited(self, records: Sequence[Record], is_first: bool) -> str:
        table, buffer = self._table, io.StringIO()
        delimiter = "\t" if self._style.format == "tsv" else ","
        writer = csv.writer(buffer, delimiter=self._style.joiner or delimiter, lineterminator="\n")
        guarded = _text if self._style.raw_cells else _never_a_formula
        is_list = table.separator in (None, BLANKS)  # then its words become cells only by our doing
        if is_first and (table.header or table.separator is None):
            writer.writerow([*self._headings[: table.width], *map(guarded, self._headings[table.width :])])
        writer.writerows(
            [*(map(guarded, self._own(row)) if is_list else self._own(row)), *map(guarded, added)]
            for row, added in records
            if row.cells
        )
        return buffer.getvalue()


def _never_a_formula(cell: Cell) -> str:
    text = _text(cell)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def _template(template: str, escaped: str) -> Callable[[str, str], str]:
    """%A is the word, %O its result and %P what follows the word's first #. Lower case puts a backslash before
    each of `escaped`. %?p[text] is for words with a #, and %?P[text] for the rest."""
    codes = re.compile(r"%(?:\?([pP])\[([^\]]*)\]|(.?))", re.DOTALL)
    for code in codes.finditer(template):
        if code[3] is not None and code[3] not in tuple("AOPaop%"):
            raise SoundlawError(f"the template has {code[0]!r}; use %A %O %P %a %o %p %% %?p[text] or %?P[text]")
    escapes = {ord(letter): "\\" + letter for letter in escaped}

    def fill(line: str, result: str) -> str:
        word, _, tag = line.partition("#")
        values = {"A": word, "O": result, "P": tag}
        values |= {code.lower(): text.translate(escapes) for code, text in values.items()} | {"%": "%"}
        return codes.sub(
            lambda code: values[code[3]] if code[3] else code[2] * ((code[1] == "p") == bool(tag)), template
        )

    return fill
