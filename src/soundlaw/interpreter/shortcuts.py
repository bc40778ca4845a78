"""Cheap tests that spare the matcher most of its work. They never change a result."""

from __future__ import annotations

from typing import TypeAlias

from soundlaw import ir
from soundlaw.ir import facts

Sets: TypeAlias = tuple[ir.Among | ir.Where, ...]


def first_symbols(pattern: ir.Pattern) -> Sets | None:
    """Sets, one of which holds the symbol at the cursor in every match. None if there are none."""
    sets, may_be_empty = _first(pattern)
    return None if may_be_empty else sets


def _first(pattern: ir.Pattern) -> tuple[Sets, bool]:
    match pattern:
        case ir.Among() | ir.Where():
            return (pattern,), False
        case ir.Same():
            return (ir.ANY,), True
        case ir.Choice(options):
            firsts = [_first(option) for option in options]
            return tuple(s for sets, _ in firsts for s in sets), any(empty for _, empty in firsts)
        case ir.Sequence(items):
            found: Sets = ()
            for item in items:
                sets, may_be_empty = _first(item)
                found += sets
                if not may_be_empty:
                    return found, False
            return found, True
        case ir.Repeat(body, least):
            sets, may_be_empty = _first(body)
            return sets, may_be_empty or not least
        case ir.Look(body, behind=False, negated=False):
            sets, may_be_empty = _first(body)
            return ((), True) if may_be_empty or sets == (ir.ANY,) else (sets, False)
        case ir.Commit() | ir.Capture() | ir.Rewrite() | ir.Part():
            return _first(pattern.body)
        case _:
            return (), True


def needed_symbols(pattern: ir.Pattern) -> list[frozenset[ir.Symbol]]:
    """Sets, each of which has a member in every word that the pattern matches. The smallest comes first."""
    match pattern:
        case ir.Among(members, negated=False):
            return [members]
        case ir.Choice(options):
            needs = [needed_symbols(option) for option in options]
            return [frozenset().union(*(sets[0] for sets in needs))] if all(needs) else []
        case ir.Repeat(least=0) | ir.Look(negated=True):
            return []
        case _:
            found = {sets for child in facts.children(pattern) for sets in needed_symbols(child)}
            return sorted(found, key=len)
