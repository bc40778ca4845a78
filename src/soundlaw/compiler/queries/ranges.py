"""What can reach each rule, as a DFA taken forwards through the cascade; and so which rules are dead, and
which can loop.

Where the DFA grows too big, it is widened to the pairs of neighbours that it allows. That can hide a dead
rule, but never make a live one look dead.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pynini

from soundlaw import ir
from soundlaw.compiler import fst
from soundlaw.compiler.arrays import Arcs, distinct, ranges
from soundlaw.compiler.budget import CannotCompile, TooBig
from soundlaw.compiler.inventory import Inventory
from soundlaw.compiler.plan import Interpreted, Plan
from soundlaw.compiler.queries.strings import shortest_first
from soundlaw.compiler.stages import Stage

_STATES = 1_500
_ROOM = 200_000
_SUSPECTS = 5


@dataclass
class Reach:
    """By index in `Program.all_steps`.

    idle        steps whose transducers change nothing that can reach them
    pathless    for each step, some short words that can reach it, and for which it has no path
    """

    idle: set[int] = field(default_factory=set)
    pathless: dict[int, list[ir.Text]] = field(default_factory=dict)
    interpreted: list[Interpreted] = field(default_factory=list)


def reach(program: ir.Program, inventory: Inventory, max_states: int) -> Reach:
    plan, found = Plan(program, inventory, max_states), Reach()
    language = fst.words_of(map(plan.labels.label, sorted(inventory.letters)))
    busy, entered = set(), set()
    for piece in plan.pieces:
        if isinstance(piece, Interpreted):
            found.interpreted.append(piece)
            busy.add(piece.index)
            language = fst.words_of(map(plan.labels.label, sorted(piece.alphabet)))
            continue
        if piece.is_rule and piece.first not in entered:
            entered.add(piece.first)
            with suppress(CannotCompile):
                outside = pynini.difference(language, fst.language(piece.fst, "input", _ROOM // 10))
                words = islice(shortest_first(outside), _SUSPECTS)
                found.pathless[piece.first] = [tuple(plan.labels.symbol(ord(c)) for c in word[:-1]) for word in words]
        changes, language = _through(language, piece)
        busy |= {piece.first} if changes and piece.is_rule else set()
    found.idle = entered - busy
    return found


def _through(language: pynini.Fst, piece: Stage) -> tuple[bool, pynini.Fst]:
    """Whether the piece can change a word of the language, and what the language becomes."""
    try:
        applied = fst.bounded_composition(language, piece.fst, _ROOM)
    except TooBig:
        applied = piece.fst
    arcs = Arcs.of(applied)
    changes = bool((arcs.input != arcs.output).any())
    with suppress(TooBig):
        if (later := fst.language(applied, "output", 10 * _STATES)).num_states() <= _STATES:
            return changes, later
    return changes, _widened(applied)


def _widened(transducer: pynini.Fst) -> pynini.Fst:
    """A DFA whose state is the last label, and which accepts all that the transducer can write."""
    arcs = Arcs.of(pynini.arcmap(pynini.project(transducer, "output"), map_type="rmweight").rmepsilon())
    labels = distinct(arcs.input)
    width, after = len(labels) + 1, np.searchsorted(labels, arcs.input) + 1
    entries = distinct(np.append(arcs.target.astype(np.int64) * width + after, arcs.start * width))
    starts, counts = arcs.spans()
    index, entry = ranges(starts[entries // width], counts[entries // width])
    source, target = np.divmod(distinct(entries[entry] % width * width + after[index]), width)
    final = np.full(width, np.inf)
    final[entries[np.isfinite(arcs.final[entries // width])] % width] = 0
    return (
        Arcs(0, final, source, labels[target - 1], labels[target - 1], np.zeros(len(source)), target).fst().minimize()
    )
