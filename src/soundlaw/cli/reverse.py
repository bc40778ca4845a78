from __future__ import annotations

import math
import re
import sys
from string import ascii_lowercase

import click

from soundlaw import ir
from soundlaw.cli.options import Reading, lexicon_option, reads, states_option
from soundlaw.cli.terminal import note, print_table
from soundlaw.engines.outcomes import probability
from soundlaw.errors import SoundlawError
from soundlaw.ir.facts import own_letters
from soundlaw.lexicon.tables import open_table
from soundlaw.machine import Machine
from soundlaw.runtime.artifact import is_artifact


@click.command("reverse", short_help="Find the words that can give a form.")
@click.argument("rules", metavar="RULES_OR_MACHINE")
@click.argument("path", metavar="[WORDS]", required=False)
@reads()
@click.option("-w", "--word", "given", multiple=True, metavar="WORD", help="A form, in place of a file.")
@click.option("--with", "sisters", multiple=True, metavar="RULES", help="A sister language; give a --word for each.")
@click.option("--shape", metavar="REGEX", help="What the whole of an ancestor must look like.")
@click.option("--among", metavar="WORDS", help="Look only among these candidates.")
@click.option("--limit", type=click.IntRange(1), default=50, show_default=True, metavar="N", help="Ancestors to list.")
@lexicon_option
@states_option
def command(
    reading: Reading,
    rules: str,
    path: str | None,
    given: tuple[str, ...],
    sisters: tuple[str, ...],
    shape: str | None,
    among: str | None,
    limit: int,
    lexicon: str | None,
    max_states: int,
) -> None:
    """List the inputs that give each form, shortest first, with the probability of that if there is chance.

    With several dialects or sister languages, give one form for each, in order (or a table with a column
    for each), to get their common ancestors. The exit status is 1 if a form has none.

    \b
        soundlaw reverse rules.sca --word fuente --shape '[fh][aeiou]nt[aeiou]m'
        soundlaw reverse rules.sca -d A -w hand -d B -w hant
    """
    candidates = list(dict.fromkeys(reading.words(among))) if among else None
    inventory = reading.words(lexicon) if lexicon else candidates
    machines = [
        machine
        for each in (rules, *sisters)
        for machine in _machines(
            reading._replace(notation=None) if each != rules else reading, each, inventory, shape, max_states
        )
    ]
    found_all = True
    cognates = _cognates(reading, path, given, len(machines))
    for forms in cognates:
        reflexes = [(machine, form) for machine, form in zip(machines, forms, strict=True) if form or len(forms) == 1]
        if reading.normalize:
            reflexes = [(machine, reading.spelt([form], machine._cascade, "")[0]) for machine, form in reflexes]
        words, is_cut = (
            _search(reflexes, shape, limit) if candidates is None else _sift(reflexes, candidates, shape, limit)
        )
        rows = [[*[" ".join(forms)] * (len(cognates) > 1), word] for word in words]
        if any(machine._compiled.chance for machine in machines):
            rows = [[*row, f"{math.prod(probability(m, row[-1], form) for m, form in reflexes):.6g}"] for row in rows]
        if sys.stdout.isatty():
            print_table(rows)
        else:
            click.echo("".join("\t".join(row) + "\n" for row in rows), nl=False)
        if is_cut:
            note(f"{' '.join(forms)}: cut at {limit} ancestors; narrow it by --shape or --among, or raise --limit")
        elif not words:
            note(f"{' '.join(forms)}: no ancestor" + " fits" * bool(shape or among))
            found_all = False
    sys.exit(int(not found_all))


def _machines(
    reading: Reading, path: str, inventory: list[str] | None, shape: str | None, max_states: int
) -> list[Machine]:
    if is_artifact(path) and (machine := reading._replace(dialect=()).machine_at(path)):
        return [machine]
    return [
        cascade.compile(inventory or _letters(cascade._program, shape or ""), max_states=max_states)
        for cascade in reading.cascades(path).values()
    ]


def _letters(program: ir.Program, shape: str) -> list[str]:
    """The default inventory, with whatever the shape names."""
    own = program.sample or [*ascii_lowercase, *own_letters(program)]
    return [*own, *filter(str.isalpha, shape)]


def _cognates(reading: Reading, path: str | None, given: tuple[str, ...], languages: int) -> list[list[str]]:
    """Rows of forms, one for each language."""
    if len(given) % languages:
        raise SoundlawError(
            f"there are {languages} dialects or languages; give a --word for each, or choose a --dialect"
        )
    rows = [list(given[at : at + languages]) for at in range(0, len(given), languages)]
    if path or not given:
        layout = reading.layout
        if languages > 1:
            separator = layout.separator or (None if layout.is_table(path or "-") else "blank")
            layout = layout._replace(columns=layout.columns or f"1-{languages}", separator=separator)
        table = open_table(path or "-", layout)
        if len(table.chosen) != languages:
            raise SoundlawError(f"{table.name} needs a column for each of the {languages} dialects or languages")
        rows += [forms for batch in table.batches for row in batch if any(forms := list(map(row.cell, table.chosen)))]
    return [forms for forms in rows if any(forms) or languages == 1]


def _search(reflexes: list[tuple[Machine, str]], shape: str | None, limit: int) -> tuple[list[str], bool]:
    from soundlaw.compiler.queries.ancestors import ancestors

    return ancestors([(machine._lattices, form) for machine, form in reflexes], shape, limit)


def _sift(
    reflexes: list[tuple[Machine, str]], candidates: list[str], shape: str | None, limit: int
) -> tuple[list[str], bool]:
    """Candidates are few enough to be put through forwards, which works with interpreted rules too."""
    if shape is not None:
        from soundlaw.compiler.queries.shapes import shape_acceptor

        shape_acceptor(shape, "")  # for its errors
        candidates = list(filter(re.compile(shape).fullmatch, candidates))
    for machine, form in reflexes:
        if machine._compiled.chance:
            candidates = [word for word in candidates if probability(machine, word, form)]
        else:
            batch = machine._batches.words(candidates, 0)
            candidates = [
                w for at, w in enumerate(candidates) if batch.results[at] == form and at not in batch.failures
            ]
    return sorted(candidates, key=lambda word: (len(word), word))[:limit], len(candidates) > limit
