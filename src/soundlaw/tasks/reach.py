"""What `check` learns from the transducers: dead rules, rules that can loop, and rules that no transducer holds."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence

from soundlaw import ir, limits
from soundlaw.common.listener import Listener
from soundlaw.compiler.queries.ranges import reach
from soundlaw.engines.inventory import stock, take_inventory
from soundlaw.engines.lowered import Lowered
from soundlaw.errors import WordError
from soundlaw.ir.program import changes
from soundlaw.tasks.findings import Finding, finding


def from_transducers(
    lowered: Lowered, lexicon: Sequence[str], used: Container[ir.Origin], listener: Listener
) -> Iterator[Finding]:
    """`used` are rules that are known to fire."""
    program, steps = lowered.program, lowered.program.all_steps
    inventory = take_inventory(program, [*stock([program]), " ", *lexicon], closed=True)
    listener.progress("looking for dead rules", 0, 0)
    found = reach(program, inventory, limits.STATES)
    for piece in found.interpreted:
        yield finding(piece.origin, "interpreted", f"this rule will be interpreted: it {piece.reason}")
    looping = {
        steps[index].origin: word
        for index, words in found.pathless.items()
        for word in words[::-1]
        if _loops(lowered, steps[index], word)
    }
    for origin, word in looping.items():
        shown = "".join(map(program.symbol_name, word))
        yield finding(origin, "endless", f"this rule can loop for ever, as on {shown!r}")
    live = {change.origin for index, step in enumerate(steps) if index not in found.idle for change in changes([step])}
    for origin, change in {change.origin: change for change in changes(program.steps)}.items():
        if origin.line and origin not in live and origin not in looping and origin not in used:
            alone = ir.Program((change,), program.reading, sample=program.sample)
            if len(alone.reading) in reach(alone, inventory, limits.STATES).idle:
                scope = "any word" if program.sample is None else "the segments that can reach it"
                yield finding(origin, "dead", f"this rule can never fire: it changes nothing in {scope}")
            else:
                yield finding(origin, "dead", "this rule can never fire: earlier rules remove its input")


def _loops(lowered: Lowered, step: ir.Step, word: ir.Text) -> bool:
    (found,) = lowered.interpreter.run([step], [word], [0])
    return isinstance(found, WordError) and found.kind in ("endless", "overgrown")
