"""Words with their attested reflexes, to score a cascade against."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from soundlaw.errors import SoundlawError
from soundlaw.lexicon.tables import Layout, Row, Table, column_named, open_table
from soundlaw.lexicon.text import shown, word_blocks

_ATTESTED = ("attested", "expected", "reflex", "result", "output")
_GLOSSES = ("gloss", "meaning", "out")
_PARTINGS = (r"\t+", r"\s*(?:->|=>|→)\s*|\s+>\s+", r"\s+", r"[,;]")


class Attested(NamedTuple):
    word: str
    form: str
    gloss: str = ""


def read_pairs(path: str, layout: Layout, attested: str | None, dialects: Sequence[str]) -> dict[str, list[Attested]]:
    """By dialect, for those that head a column; or else under "", from the one column of attested forms."""
    table = open_table(path, layout) if layout.is_table(path) else _loose_table(path, layout)
    rows = [row for batch in table.batches for row in batch if row.cells]
    word, header = table.chosen[0], table.header or []
    gloss = _first(_GLOSSES, header)
    if attested:
        columns = {"": _column(attested, table)}
    else:
        columns = {dialect: header.index(dialect) for dialect in dialects if dialect in header}
        others = [at for at in range(max(table.width, 2)) if at not in (word, gloss)] or [gloss or 1]
        columns = columns or {"": others[0] if (named := _first(_ATTESTED, header)) is None else named}
    for row in rows:
        if len(row.cells) <= min(columns.values()):
            raise SoundlawError(f"{table.name}:{row.line}: give a word and its attested form, as in `fontem -> fuente`")
    found = {
        dialect: [
            Attested(row.cell(word), row.cell(at), "" if gloss in (None, at) else row.cell(gloss or 0))
            for row in rows
            if row.cell(word) and row.cell(at)
        ]
        for dialect, at in columns.items()
    }
    if not any(found.values()):
        raise SoundlawError(f"{table.name} holds no word with an attested form")
    return {dialect: pairs for dialect, pairs in found.items() if pairs}


def _first(names: Sequence[str], header: list[str]) -> int | None:
    return next((at for name in names if (at := column_named(name, header)) is not None), None)


def _column(name: str, table: Table) -> int:
    if (at := column_named(name, table.header)) is not None:
        return at
    if name.isdecimal() and 0 < int(name) <= table.width:
        return int(name) - 1
    raise SoundlawError(f"{table.name} has no column {name!r}")


def _loose_table(path: str, layout: Layout) -> Table:
    """Lines parted by tabs, arrows, blanks or commas, whichever comes first in that list. # starts a comment."""
    rows = []
    for lines in word_blocks(path, layout.encoding):
        for number, line in enumerate(lines.split(), lines.first):
            if line and not re.match(r"#(\s|#|$)", line):
                parting = next((parting for parting in _PARTINGS if re.search(parting, line)), "\t")
                rows.append(Row(number, re.split(parting, line)))
    has_header = bool(rows) and layout.header is None and rows[0].cells[0].lower() in ("in", "word", "input")
    header = rows.pop(0).cells if has_header else None
    return Table(shown(path), iter([rows]), header, width=max((len(row.cells) for row in rows), default=0))
