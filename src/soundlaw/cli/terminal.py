"""Notes, tables and progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click


def note(message: str) -> None:
    click.echo(message, err=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def print_table(rows: Sequence[Sequence[object]], indent: str = "") -> None:
    from soundlaw.lexicon.output import aligned

    for line in aligned([list(map(str, row)) for row in rows]):
        click.echo(indent + line)


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None] | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading", total=None)

        def show(description: str, done: int, total: int) -> None:
            # OpenFst holds the GIL, so the bar cannot be left to redraw itself.
            bar.update(task, description=description, completed=done, total=total, refresh=total - done < 10)

        yield show
