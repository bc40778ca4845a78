from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import click

from soundlaw.cli.options import Reading, protect, reads, seed_option, states_option
from soundlaw.engines.auto import ENGINES
from soundlaw.lexicon.output import ALIGNED, FORMATS, Style
from soundlaw.tasks.apply import Run
from soundlaw.tasks.columns import Plan


@click.command("apply", short_help="Put words through rules or a compiled machine.")
@click.argument("rules", metavar="RULES_OR_MACHINE")
@click.argument("words", metavar="[WORDS]...", nargs=-1)
@reads()
@click.option("-w", "--word", "given", multiple=True, metavar="WORD", help="A word, in place of a file.")
@click.option("-o", "--output", metavar="FILE", help="Where to write.  [default: standard output]")
@click.option("--format", "form", type=click.Choice(FORMATS), help="[default: plain for a list, a table's own]")
@click.option("--join", "joiner", metavar="TEXT", help="What to write between cells.")
@click.option("--width", type=click.IntRange(0, 1000), default=0, metavar="N", help="Pad plain cells to this width.")
@click.option("--template", metavar="TEXT", help="A line for each word: %A the word, %O its result, %P its #tag.")
@click.option("--escape", "escaped", default="\\", metavar="CHARS", help="What a template's %a %o %p escape.")
@click.option("--raw-cells", is_flag=True, help="Put no ' before cells that a spreadsheet would take for formulas.")
@click.option("--from", "start", metavar="LINE|TITLE", help="Start at this line, heading or title.")
@click.option("--to", "stop", metavar="LINE|TITLE", help="Stop after it.")
@click.option("--stages", is_flag=True, help="Add the form after each heading or title.")
@seed_option
@click.option("--outcomes", is_flag=True, help="List every form with its probability.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="List only the N likeliest.")
@click.option("--best", is_flag=True, help="Give the likeliest form, and draw none.")
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="[default: auto, the quicker]")
@click.option("-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Threads.  [default: all cores]")
@states_option
def command(
    reading: Reading,
    rules: str,
    words: tuple[str, ...],
    given: tuple[str, ...],
    output: str | None,
    form: str | None,
    seed: int,
    outcomes: bool,
    top: int | None,
    best: bool,
    jobs: int | None,
    **options: Any,
) -> None:
    """Put WORDS through the rules: a list with a word on each line, a CSV or TSV table, or standard input.

    A word that fails leaves an empty result and is named on standard error, and the exit status is 1.
    """
    if best and (outcomes or top):
        raise click.UsageError("--best gives one form, so it cannot go with --outcomes or --top")
    plan = Plan(reading, rules, *(options.pop(name) for name in ("engine", "max_states", "start", "stop", "stages")))
    sources = plan.sources(words, given)
    output = None if output == "-" else output
    if output:
        protect(output, plan.record, rules, *(source.path for source in sources))
    run = Run(reading, seed, jobs or _cores(), top, lists=outcomes or bool(top), best=best)
    style = _style(form, output, options)
    with _opened(output) as file:
        for source in sources:
            run.apply(source, style, file)
    run.report(sources)
    sys.exit(int(run.failed > 0))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _style(form: str | None, output: str | None, options: dict[str, Any]) -> Style:
    """A format of "" is the input's own."""
    ending = os.path.splitext(output or "")[1][1:].lower()
    laid_out = options["joiner"] is not None or options["width"]
    if form is None and ending in ("csv", "tsv", "jsonl"):
        form = ending
    elif form is None and not (output or laid_out) and sys.stdout.isatty():
        form = ALIGNED
    return Style(form or "", **options)


@contextmanager
def _opened(output: str | None) -> Iterator[BinaryIO]:
    if output is None:
        yield sys.stdout.buffer
        return
    from soundlaw.common.files import replacing

    with replacing(output) as file:
        yield file
