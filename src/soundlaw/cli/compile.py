from __future__ import annotations

from time import perf_counter

import click

from soundlaw.cli.options import Inputs, lexicon_option, reads, states_option
from soundlaw.cli.terminal import echo
from soundlaw.common.wording import counted
from soundlaw.tasks.compile import compile_file


@click.command("compile", short_help="Compile rules into a transducer.")
@click.argument("rules")
@reads()
@lexicon_option
@click.option("-o", "--output", metavar="OUT", help="NAME.fst for one transducer, NAME.far for its stages.")
@states_option
def command(inputs: Inputs, rules: str, lexicon: str | None, output: str | None, max_states: int) -> None:
    """Compile RULES. With no -o, write NAME.fst if the cascade fits in one transducer, and else NAME.far.

    A lexicon makes the transducer smaller and quicker to build. Words with other letters are still right.
    """
    started = perf_counter()
    with inputs.terminal.waiting():
        path, compiled, why_not = compile_file(inputs.rules(rules), lexicon, inputs.layout, output, max_states)
    for rule in compiled.interpreted_rules:
        echo(f"{rule.path}:{rule.line}: interpreted, since it {rule.reason}: {rule.text}")
    if whole := compiled.artifact.whole:
        contents = f"one transducer, with {counted(whole.states, 'state')} and {counted(whole.arcs, 'arc')}"
    else:
        contents = counted(len(compiled.artifact.stages), "stage")
        contents += f", and not one transducer, since {why_not}" if why_not else ""
    echo(f"Wrote {path} in {perf_counter() - started:.1f} s: {contents}.")
