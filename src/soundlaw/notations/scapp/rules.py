"""One rule as IR: the longest element whose right context holds, with the left context on the output."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import Any, TypeAlias

from lark import Token, Tree

from soundlaw import ir, limits
from soundlaw.notations.scapp import chance
from soundlaw.notations.scapp.classes import Blame, Classes, Node, check_size, combinations, flattened

Element: TypeAlias = tuple[str | None, ...]  # None is the wildcard
_MATCH = "match"
_SAME: ir.Output = (ir.Copy(_MATCH),)


def lower_rule(tree: Tree[Any], classes: Classes, blame: Blame) -> ir.Rule:
    source, result, left, right = tree.children
    if source is None and (result is None or result.data != "output"):
        raise blame("a rule with no input inserts, so it needs some text as its output", tree)
    elements: list[Element] = [()] if source is None else _inputs(source, classes, blame)
    if max(map(len, elements), default=0) > limits.PATTERN_ITEMS:
        raise blame(f"an input has over {limits.PATTERN_ITEMS} characters", source)
    outputs = _outputs(result, classes, blame)
    if len(outputs) != 1 and (len(outputs) != len(elements) or not outputs):
        raise blame(f"the output has {len(outputs)} elements; give one, or one for each of {len(elements)}", result)
    pattern = ir.sequence(
        ir.Part(ir.Role.CONTEXT, ir.behind(_Side(classes, blame, -1).pattern(left))),
        _target(elements, outputs),
        ir.Part(ir.Role.CONTEXT, ir.ahead(_Side(classes, blame, 1).pattern(right))),
    )
    return ir.Rule((ir.Branch(pattern, skip=int(source is None)),))


def _inputs(node: Tree[Any], classes: Classes, blame: Blame) -> list[Element]:
    def factor(part: Node) -> list[Element]:
        return [(None,)] if part == "*" else [tuple(text) for text in classes.elements(part, blame)]

    rows = flattened((combinations(map(factor, each.children), each, blame) for each in node.children), node, blame)
    return [sum(row, ()) for row in rows]


def _outputs(node: Tree[Any] | None, classes: Classes, blame: Blame) -> list[ir.Output]:
    if node is None:
        return [()]
    if node.data == "metathesis":
        return [(ir.Compute(ir.Function("reverse", _metathesis, (_MATCH,))),)]
    if node.data == "reduplication":
        return [_SAME * (len(node.children) + 1)]

    def factor(part: Node) -> list[str | chance.Chance]:
        if isinstance(part, Tree) and part.data == "chance":
            return [chance.chance(part, classes, blame)]
        return list(classes.elements(part, blame))

    rows = flattened((combinations(map(factor, each.children), each, blame) for each in node.children), node, blame)
    return [
        chance.output(row, _SAME)
        if any(isinstance(part, chance.Chance) for part in row)
        else (ir.Literal(tuple("".join(map(str, row)))),)
        for row in rows
    ]


def _metathesis(text: ir.Text) -> ir.Text:
    units: list[str] = []
    for letter in text:
        if units and unicodedata.category(letter) in ("Mn", "Mc", "Me", "Lm") and letter not in "ˈˌ":
            units[-1] += letter
        else:
            units.append(letter)
    return tuple("".join(reversed(units)))


def _target(elements: list[Element], outputs: list[ir.Output]) -> ir.Pattern:
    """Longest first. Plain elements of one length exclude each other, so a row of them can be one trie."""
    pairs: dict[Element, ir.Output] = {}
    for at, element in enumerate(elements):
        pairs.setdefault(element, outputs[at % len(outputs)])

    def kind(element: Element) -> object:
        output = pairs[element]
        is_text = len(output) == 1 and isinstance(output[0], ir.Literal)
        return element if None in element else (len(element), is_text or id(output))

    options = []
    for _, group in groupby(sorted(pairs, key=len, reverse=True), kind):
        first, *others = row = list(group)
        output = pairs[first]
        if None in first:
            body = ir.sequence(*(ir.ANY if letter is None else ir.among(letter) for letter in first))
        else:
            body = ir.one_of(tuple(filter(None, element)) for element in row)
        if any(pairs[other] is not output for other in others):
            table = {element: pairs[element][0].text for element in row}  # type: ignore[union-attr]
            output = (ir.Compute(ir.Function("counterpart", table.__getitem__, (_MATCH,))),)
        options.append(ir.Rewrite(ir.Capture(_MATCH, body), output))
    return ir.choice(*options)


class _Side:
    """A context, read outwards from the target: `way` is 1 on the right and -1 on the left."""

    def __init__(self, classes: Classes, blame: Blame, way: int) -> None:
        self._classes, self._blame, self._way = classes, blame, way
        self._copies = 1

    def pattern(self, side: Tree[Token]) -> ir.Pattern:
        leaves = list(self._leaves(side))
        if len(leaves) > limits.PATTERN_ITEMS:
            raise self._blame(f"this context has over {limits.PATTERN_ITEMS} items", side)
        edge = next((at for at, leaf in enumerate(leaves) if leaf in ("#", "$")), len(leaves))
        for leaf in leaves[edge:]:
            if leaf not in ("#", "$"):
                raise self._blame("nothing can stand beyond a word boundary", leaf)
        return self._then(side, ir.EMPTY)

    def _items(self, group: Tree[Token]) -> list[Node]:
        return group.children[group.data == "negation" :][:: self._way]

    def _leaves(self, group: Tree[Token]) -> Iterator[Node]:
        for item in self._items(group):
            yield from self._leaves(item) if isinstance(item, Tree) and item.data != "expression" else [item]

    def _then(self, group: Tree[Token], rest: ir.Pattern) -> ir.Pattern:
        """A group's items, and then `rest`. A negation covers all that is further out, brackets or no."""
        for item in reversed(self._items(group)):
            if isinstance(item, Tree) and item.data == "negation":
                rest = ir.Look(self._then(item, rest), behind=self._way < 0, negated=True)
            elif isinstance(item, Tree) and item.data == "optional" and any(item.find_data("negation")):
                self._copies *= 2
                check_size(self._copies * 100, item, self._blame)
                rest = ir.choice(self._then(item, rest), rest)
            else:
                rest = ir.sequence(self._item(item), rest)
        return rest

    def _item(self, item: Node) -> ir.Pattern:
        if isinstance(item, Tree) and item.data == "optional":
            return ir.optional(self._then(item, ir.EMPTY))
        if item in ("#", "$"):
            return ir.END if self._way > 0 else ir.START
        if item == "*":
            return ir.ANY
        return ir.one_of(tuple(text[:: self._way]) for text in self._classes.elements(item, self._blame))
