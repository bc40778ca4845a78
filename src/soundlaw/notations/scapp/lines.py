"""The definitions first, top to bottom, and then the rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator

from lark import Token, Tree, UnexpectedInput

from soundlaw import ir, limits
from soundlaw.errors import RuleError
from soundlaw.notations.parsing import TOO_DEEP, Faults, grammar, nests_too_deeply, parse_tokens, unexpected
from soundlaw.notations.scapp.classes import Classes, Node
from soundlaw.notations.scapp.rules import lower_rule
from soundlaw.notations.source import Request, Source

_SHAPES = {
    "rule": "a rule is `input / output / before _ after`, and there are no comments",
    "definition": "a line with no / or > defines a class, as in `V = {a, e, i}`, and there are no comments",
}


class Line:
    def __init__(self, source: Source, number: int) -> None:
        self.source, self.number = source, number
        written = source.lines[number - 1]
        self._columns = [column for column, character in enumerate(written, 1) if not character.isspace()]
        text = "".join(written.split())
        self.is_rule = "/" in text or ">" in text
        self._parser = grammar("scapp", "rule", "definition", "sign", lexer="basic")
        self.tokens = list(self._parser.lex(text))

    def error(self, message: str, node: Node | None) -> RuleError:
        at = node.start_pos if isinstance(node, Token) else getattr(node and node.meta, "start_pos", None)
        return self.source.error(message, self.number, self._columns[-1] + 1 if at is None else self._columns[at])

    def parse(self, start: str, names: Container[str]) -> Tree[Token]:
        if token := nests_too_deeply(self.tokens):
            raise self.error(TOO_DEEP, token)
        try:
            return parse_tokens(self._parser, self._classified(names, start == "definition"), start)
        except UnexpectedInput as error:
            token = getattr(error, "token", None)
            raise self.error(f"{unexpected(error)}; {_SHAPES[start]}", token or None) from None

    def _classified(self, names: Container[str], is_definition: bool) -> Iterator[Token]:
        after_class, kind = False, ""
        for at, (token, following) in enumerate(zip(self.tokens, [*self.tokens[1:], None], strict=True)):
            previous, kind = kind, token.type
            if kind == "TEXT" and token in names and not (is_definition and at == 0):
                kind = "NAME"
            elif after_class and token in "~&*|+" and following and following.type in ("TEXT", "LBRACE"):
                kind = "OPERATOR"
            after_class = kind in ("NAME", "RBRACE") or (kind == "TEXT" and previous == "OPERATOR")
            yield token.update(kind)


def read(request: Request) -> ir.Program:
    faults, classes = Faults(), Classes()
    box = _lines(request.open(request.classes)) if request.classes else []
    lines = _lines(request.source)
    definitions = [*box, *(line for line in lines if not line.is_rule)]
    later = Counter(str(line.tokens[0]) for line in definitions)
    for line in definitions:
        later -= Counter([str(line.tokens[0])])
        with faults.gathering():
            if line.is_rule:
                raise line.error("the classes file can hold only definitions", line.tokens[0])
            name, body = line.parse("definition", classes.keys() | later.keys()).children
            classes[str(name)] = classes.elements(body, line.error)
    steps = []
    for line in lines:
        with faults.gathering():
            if line.is_rule:
                rule = lower_rule(line.parse("rule", classes), classes, line.error)
                steps.append(ir.Change(line.source.origin(line.number), (rule,)))
    faults.check()
    return ir.Program(tuple(steps), spaces=ir.Spaces.KEPT)


def _lines(source: Source) -> list[Line]:
    if len(source.lines) > limits.STEPS:
        raise source.error(f"the file has over {limits.STEPS:,} lines", limits.STEPS)
    return [Line(source, number) for number, text in enumerate(source.lines, 1) if text.strip()]
