from __future__ import annotations

import os
from time import perf_counter

import click

from soundlaw.cli.options import Reading, lexicon_option, protect, reads, states_option
from soundlaw.cli.terminal import counted, progress


@click.command("compile", short_help="Compile rules into a transducer.")
@click.argument("rules")
@reads()
@lexicon_option
@click.option("-o", "--output", metavar="OUT", help="NAME.fst for one transducer, NAME.far for its stages.")
@states_option
def command(reading: Reading, rules: str, lexicon: str | None, output: str | None, max_states: int) -> None:
    """Compile RULES. With no -o, write NAME.fst if the cascade fits in one transducer, and else NAME.far.

    A lexicon makes the transducer smaller and quicker to build. Words with other letters are still right.
    """
    started = perf_counter()
    cascade = reading.cascade(rules)
    stem = os.path.splitext(os.path.basename(rules))[0]
    for path in [output] if output else [f"{stem}.fst", f"{stem}.far"]:
        protect(path, cascade._record, rules, lexicon)
    with progress() as show:
        machine = cascade._compile(reading.words(lexicon, cascade) if lexicon else None, max_states, show)
        why_not = None if (output or "").lower().endswith(".far") else machine._compose(show)
    for rule in machine.interpreted_rules:
        click.echo(f"{rule.path}:{rule.line}: interpreted, since it {rule.reason}: {rule.text}")
    output = output or f"{stem}.{'far' if why_not else 'fst'}"
    machine.save(output)
    if whole := machine._compiled.whole:
        contents = f"one transducer, with {counted(whole.states, 'state')} and {counted(whole.arcs, 'arc')}"
    else:
        contents = counted(len(machine._compiled.stages), "stage")
        contents += f", and not one transducer, since {why_not}" if why_not else ""
    click.echo(f"Wrote {output} in {perf_counter() - started:.1f} s: {contents}.")
