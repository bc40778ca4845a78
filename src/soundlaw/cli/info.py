from __future__ import annotations

from typing import Any

import click

from soundlaw.cli.options import Reading, lexicon_option, reads, states_option
from soundlaw.cli.terminal import counted, print_table, progress
from soundlaw.machine import Machine
from soundlaw.runtime import artifact
from soundlaw.runtime.labels import OTHER
from soundlaw.runtime.native import NATIVE
from soundlaw.runtime.tables import Tables


@click.command("info", short_help="Describe a compiled machine, or what rules would compile to.")
@click.argument("rules", metavar="RULES_OR_MACHINE")
@reads()
@click.option("--ir", "shows_ir", is_flag=True, help="Print the rules as the compiler sees them.")
@click.option("--source", "shows_source", is_flag=True, help="Print the rule files that a machine embeds.")
@lexicon_option
@states_option
def command(
    reading: Reading, rules: str, shows_ir: bool, shows_source: bool, lexicon: str | None, max_states: int
) -> None:
    """Show the source, inventory, stages and interpreted rules of a machine. Rules are compiled first."""
    if shows_ir:
        from soundlaw.ir.printer import show_steps

        click.echo(show_steps(reading.cascade(rules)._program.steps))
    elif shows_source:
        files = {path: text for request in reading.cascade(rules)._record for path, text in request["files"].items()}
        for path, text in files.items():
            click.echo(f"==> {path} <==\n{text}" if len(files) > 1 else text, nl=len(files) > 1)
    elif machine := reading.machine_at(rules):
        _describe(machine, [("Format", f"{artifact.FORMAT}, written by soundlaw {machine._compiled.version}")])
    else:
        for cascade in reading.cascades(rules).values():
            with progress() as show:
                machine = cascade._compile(reading.words(lexicon, cascade) if lexicon else None, max_states, show)
            _describe(machine, [])


def _source(request: dict[str, Any]) -> str:
    options = [request["notation"], request["dialect"] and f"dialect {request['dialect']}"]
    options += [f"-D {name}={value}" for name, value in request["defines"].items()]
    options += [f"with {path}" for path in request["files"] if path != request["path"]]
    return f"{request['path']} ({', '.join(filter(None, options))})"


def _describe(machine: Machine, rows: list[tuple[str, str]]) -> None:
    compiled = machine._compiled
    tables = [stage for leg in compiled.route if isinstance(leg, Tables) for stage in leg.stages]
    size = sum(len(part) for stage in tables for part in stage[2:])
    rows += [("Source", _source(request)) for request in compiled.source]
    rows.append(("Inventory", " ".join(compiled.letters).replace(OTHER, "and any letter that no rule names")))
    rows.append(("Chance", "yes" if compiled.chance else "no"))
    if whole := compiled.whole:
        rows.append(("Transducer", f"{counted(whole.states, 'state')}, {counted(whole.arcs, 'arc')}"))
    rows.append(
        (
            "Kernel",
            f"{counted(len(tables), 'stage')}, {size / 1e6:.2f} MB of tables, in {'C' if NATIVE else 'Python'}",
        )
    )
    for number, (transducer, first, last, in_kernel) in enumerate(compiled.stages, 1):
        lines = f"lines {first}-{last}" if first != last else f"line {first}" if first else "reading or spelling"
        draws = "" if in_kernel else "; draws from right to left, so words that draw are interpreted"
        rows.append(
            (
                f"  stage {number}",
                f"{lines}: {counted(transducer.states, 'state')}, {counted(transducer.arcs, 'arc')}{draws}",
            )
        )
    rows += [("Interpreted", f"{r.path}:{r.line}: {r.text} (it {r.reason})") for r in machine.interpreted_rules]
    print_table(rows + [("Interpreted", "no rules")] * (not machine.interpreted_rules))
