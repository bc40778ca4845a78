from __future__ import annotations

import os
import sys
from collections.abc import Sequence

import click

from soundlaw.cli.options import Reading, protect, reads, seed_option
from soundlaw.cli.page import page
from soundlaw.cli.terminal import print_table
from soundlaw.common.files import replacing
from soundlaw.errors import SoundlawError
from soundlaw.lexicon.pairs import read_pairs
from soundlaw.tasks.score import Score

_EXAMPLES = 4


@click.command("score", short_help="Compare the rules' results with attested forms.")
@click.argument("rules", metavar="RULES_OR_MACHINE")
@click.argument("pairs")
@reads()
@click.option("--attested", metavar="NAME|N", help="The column of attested forms.  [default: the next]")
@click.option("--html", metavar="FILE", help="Also write a page of the words, their derivations and the rules.")
@seed_option
def command(reading: Reading, rules: str, pairs: str, attested: str | None, html: str | None, seed: int) -> None:
    """Score the rules on PAIRS: lines of a word and its attested form, parted by ->, a tab or blanks; or a
    table, which may have a column for each dialect. The exit status is 1 if any word misses."""
    cascades = reading.cascades(rules)
    first = next(iter(cascades.values()))
    if html:
        protect(html, first._record, rules, pairs)
    found = read_pairs(pairs, reading.layout, attested, [name for name in cascades if name] or first._program.dialects)
    if "" in found and len(cascades) > 1:
        raise SoundlawError(
            f"head the columns of {pairs} with the dialects {', '.join(cascades)}, or choose a --dialect"
        )
    scores = []
    for dialect, listed in found.items():
        cascade = cascades.get(dialect, first)
        words = reading.spelt((pair.word for pair in listed), cascade, pairs)
        forms = [pair.form for pair in listed]
        forms = reading.spelt(forms, cascade, pairs) if reading.normalize else forms
        listed = [pair._replace(word=word, form=form) for pair, word, form in zip(listed, words, forms, strict=True)]
        scores.append(Score(cascade, listed, seed, dialect))
    if html:
        with replacing(html) as file:
            file.write(page(os.path.basename(rules), scores).encode("utf-8", "replace"))
    for score in scores:
        _print(score)
    sys.exit(int(any(score.misses for score in scores)))


def _print(score: Score) -> None:
    if score.misses:
        _section(
            "Misses",
            ("word", "result", "attested", ""),
            [
                (
                    miss.attested.word,
                    f"({e.message})" if (e := miss.derivation.error) else miss.derivation.result,
                    *miss.attested[1:],
                )
                for miss in score.misses
            ],
        )
        mismatches = [(ours or "∅", theirs or "∅", count) for (ours, theirs), count in score.mismatches()[:10]]
        _section("Commonest mismatches", ("result", "attested", "times"), mismatches)
    rules = [
        (
            origin.line,
            len(words),
            wrong,
            origin.text[:60],
            " ".join(words[:_EXAMPLES]) + " …" * (len(words) > _EXAMPLES),
        )
        for origin, words, wrong in score.rules
    ]
    _section("Rules", ("line", "changed", "end wrong", "rule", "words"), rules)
    click.secho(f"{score.dialect and f'Dialect {score.dialect}: '}{score.summary}", bold=True)


def _section(title: str, headings: tuple[str, ...], rows: Sequence[tuple[object, ...]]) -> None:
    click.secho(title, bold=True)
    print_table([headings, *rows], "  ")
    click.echo()
