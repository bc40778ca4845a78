"""What is wrong, or merely odd, in a cascade that has no errors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from soundlaw import ir, limits
from soundlaw.cascade import Cascade
from soundlaw.errors import WordError
from soundlaw.interpreter.lines import Interpreter
from soundlaw.interpreter.scanner import ENDLESS
from soundlaw.ir.program import changes


class Finding(NamedTuple):
    origin: ir.Origin
    is_error: bool
    message: str


def failed_assertions(cascade: Cascade) -> Iterator[Finding]:
    for claim in cascade._program.assertions:
        try:
            forms = list(Interpreter(ir.Program(claim.steps)).outcomes(claim.word))
        except WordError as error:
            forms = [f"no result ({error.message})"]
        if claim.result not in forms:
            yield Finding(
                claim.origin,
                True,
                f"the rule turns {claim.word} into {' or '.join(forms[:3])}, not {claim.result}",
            )


def used_rules(cascade: Cascade, lexicon: list[str]) -> tuple[set[ir.Origin], list[WordError]]:
    """The rules that change a word of the lexicon, and the errors of the words that fail."""
    used: set[ir.Origin] = set()
    errors: dict[int, WordError] = {}
    for seed in range(8 if cascade._has_chance else 1):
        watch = lambda effect: used.add(effect.step.origin) if effect.changed else None  # noqa: E731
        errors = cascade._interpreter.interpret_all(lexicon, seed, watch).failures | errors
    return used, [errors[index] for index in sorted(errors)]


def written_rules(cascade: Cascade) -> list[ir.Origin]:
    return list(dict.fromkeys(change.origin for change in changes(cascade._program.steps) if change.origin.line))


def from_transducers(cascade: Cascade, lexicon: list[str]) -> Iterator[Finding]:
    """Dead rules, rules that can loop, and rules that no transducer holds."""
    from soundlaw.common.phrases import WHITE_SPACE
    from soundlaw.compiler.inventory import Inventory
    from soundlaw.compiler.queries.ranges import reach
    from soundlaw.runtime.labels import is_plain_letter
    from soundlaw.tasks.diff import stock

    program, words = cascade._program, [*stock([cascade._program]), *lexicon[:5_000]]
    letters = frozenset(filter(is_plain_letter, "".join([*words, " "])))
    inventory = Inventory(
        letters - (frozenset() if program.spaces is ir.Spaces.SYMBOLS else WHITE_SPACE),
        frozenset(),
        tuple(words),
    )
    found, steps = reach(program, inventory, limits.STATES), program.all_steps
    for piece in found.interpreted:
        yield Finding(piece.origin, False, f"this rule will be interpreted: it {piece.reason}")
    looping = {
        steps[index].origin: word
        for index, words in found.pathless.items()
        for word in words[::-1]
        if _loops(cascade, steps[index], word)
    }
    for origin, word in looping.items():
        yield Finding(origin, False, f"this rule can loop for ever, as on {''.join(map(program.symbol_name, word))!r}")
    live = {change.origin for index, step in enumerate(steps) if index not in found.idle for change in changes([step])}
    for change in {change.origin: change for change in changes(program.steps)}.values():
        if change.origin.line and change.origin not in live and change.origin not in looping:
            alone = ir.Program((change,), program.reading, sample=program.sample)
            if len(alone.reading) in reach(alone, inventory, limits.STATES).idle:
                scope = "any word" if program.sample is None else "the segments that can reach it"
                yield Finding(change.origin, False, f"this rule can never fire: it changes nothing in {scope}")
            else:
                yield Finding(change.origin, False, "this rule can never fire: earlier rules remove its input")


def _loops(cascade: Cascade, step: ir.Step, word: ir.Text) -> bool:
    (found,) = cascade._interpreter.run([step], [word], [0])
    return isinstance(found, WordError) and found.message in (ENDLESS, limits.OVERGROWN)
