from __future__ import annotations

import sys

import click

from soundlaw import ir
from soundlaw.cascade import Cascade
from soundlaw.cli.options import Reading, reads, seed_option
from soundlaw.cli.terminal import note
from soundlaw.errors import SoundlawError
from soundlaw.interpreter.derivation import Derivation, derive, why
from soundlaw.ir.program import changes
from soundlaw.lexicon.alignment import aligned
from soundlaw.lexicon.output import cells_wide, printable


@click.command("trace", short_help="Show each rule that changes a word.")
@click.argument("rules", metavar="RULES_OR_MACHINE")
@click.argument("words", metavar="WORD...", nargs=-1, required=True)
@reads(tables=False)
@click.option("--why", "asked", type=int, metavar="LINE", help="Say why the rule on this line did not fire.")
@click.option("--all", "shows_all", is_flag=True, help="Show the rules that change nothing too.")
@seed_option
def command(
    reading: Reading, rules: str, words: tuple[str, ...], asked: int | None, shows_all: bool, seed: int
) -> None:
    """Show each rule that changes each WORD: its line, the new form, and the rule."""
    cascades, failed = reading.cascades(rules), False
    if asked is not None and not any(_rules_at(cascade, asked) for cascade in cascades.values()):
        raise SoundlawError(f"{rules} has no rule on line {asked}" + " for this dialect" * bool(reading.dialect))
    for dialect, cascade in cascades.items():
        for word in reading.spelt(words, cascade, "WORD"):
            (derivation,) = derive(cascade._interpreter, [word], seed, every_step=True)
            click.secho(printable(word) + (f"  (dialect {dialect})" if dialect else ""), bold=True)
            _print_steps(derivation, cascade._record[0]["path"], shows_all)
            if derivation.error:
                note(str(derivation.error))
                failed = True
            else:
                click.secho(f"-> {printable(derivation.result)}", bold=True)
            if asked is not None:
                _explain(derivation, _rules_at(cascade, asked), asked)
            click.echo()
    sys.exit(int(failed))


def _rules_at(cascade: Cascade, line: int) -> set[ir.Origin]:
    origins = {change.origin for change in changes(cascade._program.steps) if change.origin.line == line}
    return {origin for origin in origins if origin.path == cascade._record[0]["path"]} or origins


def _highlighted(text: str, other: str) -> str:
    return "".join(
        click.style(own, fg="red", bold=True) if own != theirs and own else own for own, theirs in aligned(text, other)
    )


def _print_steps(derivation: Derivation, main: str, shows_all: bool) -> None:
    # A landmark with no rules under its title names a point, whose form is worth showing.
    titled = {event.step.origin.title for event in derivation.events if isinstance(event.step, ir.Change)}
    shown = [
        (event.traced(), isinstance(event.step, ir.Landmark))
        for event in derivation.events
        if event.changed
        or (event.step.origin.title not in titled if isinstance(event.step, ir.Landmark) else shows_all)
    ]
    steps = [step._replace(before=printable(step.before), after=printable(step.after)) for step, _ in shown]
    places = [str(step.line) if step.path == main else f"{step.path}:{step.line}" for step in steps]
    margin = max(map(len, places), default=0) + 2
    width = max((cells_wide(form) for step in steps for form in (step.before, step.after)), default=0)
    title = ""
    for step, place, (_, is_point) in zip(steps, places, shown, strict=True):
        if step.title != title and step.title and not is_point:
            click.secho(f"  {printable(step.title)}", fg="cyan")
        title = step.title
        before = _highlighted(step.before, step.after) + " " * (width - cells_wide(step.before))
        after = _highlighted(step.after, step.before) + " " * (width - cells_wide(step.after))
        text = click.style(printable(step.text), **({"fg": "cyan"} if is_point else {"dim": True}))
        click.echo(f"{place:>{margin}}  {before} {'=' if step.before == step.after else '>'} {after}  {text}")


def _explain(derivation: Derivation, origins: set[ir.Origin], line: int) -> None:
    events = [
        event for event in derivation.events if isinstance(event.step, ir.Change) and event.step.origin in origins
    ]
    if not events:
        cause = "the word failed first" if derivation.error else "it is for another dialect, or chance passed it over"
        click.echo(f"Line {line} did not run: {cause}.")
    for text, form, verdict in dict.fromkeys((e.step.origin.text, str(e.before), why(e)) for e in events):
        click.echo(printable(f"Line {line} ({text}) met {form}: {verdict.value}."))
