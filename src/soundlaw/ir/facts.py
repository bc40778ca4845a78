"""Properties of patterns and programs that several engines need."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import TypeVar

from soundlaw.ir import outputs
from soundlaw.ir.outputs import Draw, Literal, Piece
from soundlaw.ir.patterns import (
    Among,
    Capture,
    Choice,
    Commit,
    Let,
    Look,
    Part,
    Pattern,
    Repeat,
    Rewrite,
    Same,
    Sequence,
    Test,
    Where,
)
from soundlaw.ir.program import Change, Lottery, Program, Rule, Step, changes, walk_rules, walk_steps

Fact = TypeVar("Fact")


def _kept(derive: Callable[[Pattern], Fact]) -> Callable[[Pattern], Fact]:
    """Keep a fact on its node, so that it is worked out once and freed with the node."""
    key = f"_{derive.__name__}"

    @wraps(derive)
    def fact(pattern: Pattern) -> Fact:
        known = vars(pattern)
        if key not in known:
            known[key] = derive(pattern)
        found: Fact = known[key]
        return found

    return fact


def children(pattern: Pattern) -> tuple[Pattern, ...]:
    match pattern:
        case Sequence(parts) | Choice(parts):
            return parts
        case Look(body, provided=provided) if provided is not None:
            return body, provided
        case Repeat() | Commit() | Capture() | Look() | Rewrite() | Part():
            return (pattern.body,)
        case _:
            return ()


def walk(*patterns: Pattern) -> Iterator[Pattern]:
    """Each distinct node once."""
    seen: set[Pattern] = set()
    stack = list(reversed(patterns))
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            yield node
            stack.extend(reversed(children(node)))


@_kept
def may_be_empty(pattern: Pattern) -> bool:
    match pattern:
        case Among() | Where():
            return False
        case Choice(options):
            return any(map(may_be_empty, options))
        case Look() | Repeat(least=0):
            return True
        case _:
            return all(map(may_be_empty, children(pattern)))


@_kept
def unbounded(pattern: Pattern) -> bool:
    """Whether a loop lets the pattern read any number of symbols."""
    if isinstance(pattern, Look):
        return False
    return (isinstance(pattern, Repeat) and pattern.most is None) or any(map(unbounded, children(pattern)))


@_kept
def uses(pattern: Pattern) -> frozenset[str]:
    """The variables whose values, on entry, can affect how the pattern matches."""
    match pattern:
        case Same(name):
            return frozenset([name])
        case Let(_, function) | Test(function):
            return frozenset(function.arguments)
        case Sequence(items):
            live: frozenset[str] = frozenset()
            for item in reversed(items):
                live = uses(item) | (live - always_binds(item))
            return live
        case _:
            return frozenset().union(*map(uses, children(pattern)))


@_kept
def always_binds(pattern: Pattern) -> frozenset[str]:
    match pattern:
        case Choice(options):
            return frozenset.intersection(*map(always_binds, options))
        case Repeat(least=0) | Look(negated=True):
            return frozenset()
        case _:
            own = [pattern.name] if isinstance(pattern, Capture | Let) else []
            return frozenset(own).union(*map(always_binds, children(pattern)))


@_kept
def may_bind(pattern: Pattern) -> frozenset[str]:
    if isinstance(pattern, Look) and pattern.negated:
        return frozenset()
    own = [pattern.name] if isinstance(pattern, Capture | Let) else []
    return frozenset(own).union(*map(may_bind, children(pattern)))


@_kept
def writes_with(pattern: Pattern) -> frozenset[str]:
    """The variables that its outputs use."""
    if isinstance(pattern, Rewrite):
        return outputs.variables(pattern.output)
    return frozenset().union(*map(writes_with, children(pattern)))


def nodes(rule: Rule) -> Iterator[Pattern]:
    return walk(*(branch.pattern for branch in rule.branches), *filter(None, [rule.unless]))


def written(rule: Rule) -> Iterator[Piece]:
    for node in nodes(rule):
        if isinstance(node, Rewrite):
            yield from outputs.pieces(node.output)


def draws(rule: Rule) -> bool:
    return any(isinstance(piece, Draw) for piece in written(rule))


def has_chance(steps: Iterable[Step]) -> bool:
    return any(
        isinstance(step, Lottery) or (isinstance(step, Change) and any(map(draws, walk_rules(step.rules))))
        for step in walk_steps(steps)
    )


def named_symbols(steps: Iterable[Step]) -> set[str]:
    """The symbols that the steps list outright, in sets and in literal outputs."""
    named: set[str] = set()
    for rule in {rule for change in changes(steps) for rule in walk_rules(change.rules)}:
        named.update(*(node.members for node in nodes(rule) if isinstance(node, Among)))
        named.update(*(piece.text for piece in written(rule) if isinstance(piece, Literal)))
    return named


def named_letters(program: Program) -> set[str]:
    """The letters that the program can tell from the rest."""
    return {symbol for symbol in named_symbols(program.all_steps) if len(symbol) == 1} | program.letters


def own_letters(program: Program) -> set[str]:
    """Those that its author named, and not merely its notation's reading and spelling."""
    return {symbol for symbol in named_symbols(program.steps) if len(symbol) == 1} | program.letters
