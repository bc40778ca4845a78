"""Text for people to read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def printable(text: str) -> str:
    """Safe to show on a terminal, and on one line."""
    return text if text.isprintable() else _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


def unique(name: str, taken: Iterable[str]) -> str:
    """The name, with as many primes as it takes to be new."""
    taken = set(taken)
    while name in taken:
        name += "'"
    return name


def html_table(headings: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """For a notebook. Every cell is text: markup is escaped, and the class keeps a $ from starting a formula."""
    from html import escape

    def text(value: object) -> str:
        return escape(str(value))

    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{text(cell)}</{tag}>' for cell in cells) + "</tr>"

    title = f"<caption>{text(caption)}</caption>" if caption else ""
    body = "".join(row(cells, "td") for cells in rows)
    head = row(headings, "th")
    return f'<table class="tex2jax_ignore mathjax_ignore">{title}<thead>{head}</thead><tbody>{body}</tbody></table>'
