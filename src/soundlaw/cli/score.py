from __future__ import annotations

import os
import sys
from collections.abc import Sequence

import click

from soundlaw.cli.options import Inputs, reads, seed_option
from soundlaw.cli.terminal import echo, print_table
from soundlaw.common.files import protect, replacing
from soundlaw.tasks.rules import RuleFiles
from soundlaw.tasks.score import RuleScore, Score, score_file

_EXAMPLES = 4


@click.command("score", short_help="Compare the rules' results with attested forms.")
@click.argument("rules", metavar="RULES_OR_MACHINE")
@click.argument("pairs")
@reads()
@click.option("--attested", metavar="NAME|N", help="The column of attested forms.  [default: the next]")
@click.option("--html", metavar="FILE", help="Also write a page of the words, their derivations and the rules.")
@seed_option
def command(inputs: Inputs, rules: str, pairs: str, attested: str | None, html: str | None, seed: int) -> None:
    """Score the rules on PAIRS: lines of a word and its attested form, parted by ->, a tab or blanks; or a
    table, which may have a column for each dialect. The exit status is 1 if any word misses."""
    files = inputs.rules(rules)
    if html:
        protect(html, [*files.paths, pairs])
    with inputs.terminal.waiting():
        scores = score_file(files, pairs, inputs.layout, attested, seed)
        if html:
            _write_page(html, files, scores, seed)
    for dialect, score in scores.items():
        _print(score)
        echo(_summary(dialect, score), bold=True)
    sys.exit(int(any(score.misses for score in scores.values())))


def _summary(dialect: str, score: Score) -> str:
    return f"Dialect {dialect}: {score}" if dialect else str(score)


def _write_page(path: str, files: RuleFiles, scores: dict[str, Score], seed: int) -> None:
    from soundlaw.cli.page import Section, page
    from soundlaw.tasks.trace import trace

    sections = []
    for dialect, score in scores.items():
        traces = trace(files.of_dialect(dialect), [each.word for each in score.words], seed)
        sections.append(Section(_summary(dialect, score), score, traces))
    with replacing(path) as file:
        file.write(page(os.path.basename(files.path), sections).encode("utf-8", "replace"))


def _print(score: Score) -> None:
    if score.misses:
        misses = [(m.word, f"({m.error.message})" if m.error else m.result, m.attested, m.gloss) for m in score.misses]
        _section("Misses", ("word", "result", "attested", ""), misses)
        mismatches = [(ours or "∅", theirs or "∅", times) for ours, theirs, times in score.mismatches[:10]]
        _section("Commonest mismatches", ("result", "attested", "times"), mismatches)
    rules = [(rule.line, len(rule.changed), rule.wrong, rule.text[:60], _examples(rule)) for rule in score.rules]
    _section("Rules", ("line", "changed", "end wrong", "rule", "words"), rules)


def _examples(rule: RuleScore) -> str:
    examples = " ".join(rule.changed[:_EXAMPLES])
    return f"{examples} …" if len(rule.changed) > _EXAMPLES else examples


def _section(title: str, headings: tuple[str, ...], rows: Sequence[tuple[object, ...]]) -> None:
    echo(title, bold=True)
    print_table([headings, *rows], "  ")
    echo()
