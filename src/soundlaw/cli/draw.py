from __future__ import annotations

import os
import shutil
import subprocess

import click

from soundlaw.cli.options import Reading, lexicon_option, protect, reads
from soundlaw.common.files import replacing
from soundlaw.errors import SoundlawError
from soundlaw.ir.program import Landmark, changes

_PICTURES = ("svg", "png", "pdf")


@click.command("draw", short_help="Draw a rule's transducer, or a small cascade's.")
@click.argument("rules")
@reads()
@click.option("--rule", "line", type=int, metavar="LINE", help="The rule on this line.  [default: all]")
@click.option(
    "-o", "--output", metavar="FILE", help="NAME.svg, .png, .pdf or .dot.  [default: dot, to standard output]"
)
@lexicon_option
def command(reading: Reading, rules: str, line: int | None, output: str | None, lexicon: str | None) -> None:
    """Draw a transducer through Graphviz. A letter alone is copied; a:b rewrites a as b; ε is nothing."""
    from soundlaw.compiler.inventory import take_inventory
    from soundlaw.compiler.queries.drawing import drawing

    cascade = reading.cascade(rules)
    program = cascade._program
    if output:
        protect(output, cascade._record, rules, lexicon)
    steps = {at: step for at, step in enumerate(program.steps, len(program.reading)) if not isinstance(step, Landmark)}
    caption = os.path.basename(rules)
    if line is not None:
        found = [(at, c) for at, step in steps.items() for c in changes([step]) if c.origin.line == line]
        if not found:
            raise SoundlawError(f"{rules} has no rule on line {line}")
        steps, caption = dict(found[:1]), found[0][1].origin.text
    inventory = take_inventory(program, reading.words(lexicon, cascade) if lexicon else None)
    dot = drawing(program, inventory, steps.keys(), caption)
    if not output:
        click.echo(dot, nl=False)
        return
    picture = _rendered(dot.encode(), os.path.splitext(output)[1][1:].lower())
    with replacing(output) as file:
        file.write(picture)


def _rendered(dot: bytes, kind: str) -> bytes:
    if kind in ("dot", "gv"):
        return dot
    if kind not in _PICTURES:
        raise SoundlawError("name the picture .svg, .png, .pdf or .dot")
    if not (program := shutil.which("dot")):
        raise SoundlawError("drawing needs Graphviz, whose `dot` is not on the PATH; install it, or write a .dot file")
    try:
        return subprocess.run([program, f"-T{kind}"], input=dot, capture_output=True, check=True, timeout=120).stdout
    except subprocess.SubprocessError as error:
        raise SoundlawError(f"Graphviz could not draw this ({error}); write a .dot file instead") from None
