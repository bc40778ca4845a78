from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from soundlaw.cli.options import Reading, reads, states_option
from soundlaw.cli.terminal import counted, print_table
from soundlaw.notations import NAMES

if TYPE_CHECKING:
    from soundlaw.tasks.diff import Difference

SAME, DIFFERENT, UNPROVED = 0, 1, 3


@click.command("diff", short_help="Prove that two rule files do the same, or show where they differ.")
@click.argument("old")
@click.argument("new")
@reads()
@click.option("--new-notation", type=click.Choice(NAMES), help="NEW's notation, if --notation is only OLD's.")
@click.option(
    "--lexicon",
    metavar="WORDS",
    help="List the words of this lexicon that change; its letters are the alphabet.",
)
@click.option("--alphabet", metavar="LETTERS", help="[default: the letters that the rules name, and two more]")
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    metavar="N",
    help="Shortest words to show.",
)
@states_option
def command(
    reading: Reading,
    old: str,
    new: str,
    new_notation: str | None,
    lexicon: str | None,
    alphabet: str | None,
    limit: int,
    max_states: int,
) -> None:
    """Compare OLD and NEW, in the same notation or not, on all single words over an alphabet.

    \b
    Exit status 0  proved equivalent
                1  they differ
                3  no difference was found, but there is no proof
    """
    from soundlaw.tasks.diff import Pair, stock

    cascades = reading.cascade(old), reading._replace(notation=new_notation or reading.notation).cascade(new)
    words = reading.words(lexicon, cascades[0]) if lexicon else []
    letters = list(alphabet) if alphabet else words or stock(cascade._program for cascade in cascades)
    pair = Pair(*cascades, letters, max_states)
    if changed := list(pair.differing(list(dict.fromkeys(words)))):
        _show(f"{counted(len(changed), 'word')} of {lexicon} changed:", changed, old, new)
    if lexicon:
        click.echo(f"No word of {lexicon} changed.")
    found = pair.compare(limit)
    if found.differences:
        kind = "The shortest words on which they differ:" if found.are_shortest else "Words on which they differ:"
        _show(kind, found.differences, old, new)
    scope = f"over the alphabet {' '.join(found.alphabet)}"
    if any(cascade._program.sample is not None for cascade in cascades):
        sample = "the lexicon" if words else "the default inventory and the rules"
        scope += f", with the segments, stresses and tones of {sample}"
    if found.obstacle:
        click.echo(f"Not proved: {found.obstacle}.")
        click.echo(
            f"They agree on every word of up to {counted(found.exhausted, 'letter')} {scope}, "
            f"and on {counted(found.sampled, 'longer word')} drawn at random."
        )
        sys.exit(UNPROVED)
    click.echo(f"Proved equivalent for all single words {scope}.")
    sys.exit(SAME)


def _show(heading: str, differences: Sequence[Difference], old: str, new: str) -> None:
    def shown(forms: dict[str, float]) -> str:
        if len(forms) == 1:
            return next(iter(forms)) or "(empty)"
        return ", ".join(f"{form} {p:.4g}" for form, p in list(forms.items())[:6]) or "(fails)"

    click.echo(heading)
    print_table([("word", old, new), *((d.word or "(empty)", shown(d.old), shown(d.new)) for d in differences)], "  ")
    sys.exit(DIFFERENT)
