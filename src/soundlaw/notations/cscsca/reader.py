"""Statements, top to bottom. `@name` and `%name` are macros over tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lark import Token, UnexpectedInput

from soundlaw import ir, limits
from soundlaw.common.phrases import WHITE_SPACE
from soundlaw.errors import RuleError
from soundlaw.notations.cscsca.shifts import lower_rule
from soundlaw.notations.cscsca.syntax import BOUNDARY, RuleSyntax
from soundlaw.notations.parsing import (
    TOO_DEEP,
    Faults,
    grammar,
    nests_too_deeply,
    parse_tokens,
    suggestion,
    unexpected,
)
from soundlaw.notations.source import Request

_STATEMENT = re.compile(r"(##|PRINT|DEFINE_LAZY|DEFINE|GET_AS_CODE|GET|)(.*)")
_SHAPE = "a rule is `input >> output / before _ after`; a backslash makes a sign a phone"


class Reader:
    def __init__(self, request: Request) -> None:
        self._request, self._source = request, request.source
        self._parser = grammar("cscsca", "rule", "macro", lexer="basic")
        self._macros: dict[str, list[Token]] = {}
        self._line = 0  # the first of the statement at hand, where all its errors are reported
        self._title = ""
        self._work = 0

    def program(self) -> ir.Program:
        faults, steps = Faults(), []
        lines = iter(enumerate(self._source.lines, 1))
        for self._line, line in lines:
            with faults.gathering():
                steps += self._statement(line, lines)
        faults.check()
        spaces = ir.Rewrite(ir.Repeat(ir.among(WHITE_SPACE), 1), (ir.Literal((BOUNDARY,)),))
        reading = ir.Change(self._source.origin(0, text="reading the line"), (ir.Rule((ir.Branch(spaces),)),))
        return ir.Program(tuple(steps), reading=(reading,))

    def _error(self, message: str, token: Token | None = None) -> RuleError:
        column = token.column if token is not None and token.line == self._line else None
        return self._source.error(message, self._line, column or 1)

    def _statement(self, line: str, later: Iterator[tuple[int, str]]) -> list[ir.Step]:
        found = _STATEMENT.match(line)
        assert found is not None
        keyword, rest = found.groups()
        if keyword == "PRINT":
            self._title = rest.strip()
            return [ir.Landmark(self._source.origin(self._line, self._title))]
        if keyword.startswith("GET"):
            self._get(rest, as_code=keyword == "GET_AS_CODE")
        elif keyword != "##":
            texts = [(self._line, " " * len(keyword) + rest)]
            while _continues(texts[-1][1]):
                number, text = next(later, (0, ""))
                texts[-1:] = (
                    (texts[-1][0], texts[-1][1][:-1]),
                    (number, "" if text.startswith("##") else text),
                )
            tokens = [token for number, text in texts for token in self._lex(text, number)]
            if keyword:
                self._define(tokens, lazily=keyword == "DEFINE_LAZY")
            elif tokens := self._expanded(tokens):
                origin = self._source.origin(self._line, text=" ".join(text for _, text in texts))
                return [ir.Change(origin, self._rule(tokens))]
        return []

    def _lex(self, text: str, line: int) -> list[Token]:
        try:
            tokens = list(self._parser.lex(text))
        except UnexpectedInput as error:
            sign = text[error.column - 1 : error.column]
            advice = "only a sign can be escaped" if sign == "\\" else f"{sign} needs a name straight after it"
            raise self._source.error(f"{unexpected(error)}; {advice}", self._line, error.column) from None
        for before, token in zip([None, *tokens], tokens, strict=False):
            token.line = line
            touches = before is not None and before.end_pos == token.start_pos
            if touches and token[0] == "\\" and before is not None and before.type in ("PHONE", "LABEL", "MACRO"):
                raise self._error(f"{token.strip()!r} can only be a token of its own", token)
        return tokens

    def _define(self, tokens: list[Token], *, lazily: bool) -> None:
        if not tokens or tokens[0].type not in ("PHONE", "GAP"):
            raise self._error("DEFINE needs a name, as in `DEFINE V {a, e, i}`")
        self._macros["@" + tokens[0]] = tokens[1:] if lazily else self._expanded(tokens[1:])

    def _get(self, rest: str, *, as_code: bool) -> None:
        if not rest.split():
            raise self._error("GET needs a name, as in `GET dialect Which dialect?`")
        name, *prompt = rest.split(maxsplit=1)
        if (answer := self._request.define(name, "".join(prompt) or name)) is None:
            raise self._error(f"the rules ask for {name}; give it with --define {name}=VALUE")
        if as_code:
            self._macros["%" + name] = self._expanded(self._lex(answer.strip(), 0))
        else:
            phones = re.sub(r"\s+", " ", answer.strip())
            self._macros["%" + name] = [
                Token("BOUNDARY", "#") if c == " " else Token("PHONE", "\\" + c) for c in phones
            ]

    def _expanded(self, tokens: list[Token], within: tuple[Token, ...] = ()) -> list[Token]:
        expanded: list[Token] = []
        self._work = self._work + len(tokens) + 1 if within else 0
        for token in tokens:
            use = within[0] if within else token
            if token.type != "MACRO":
                expanded.append(Token.new_borrow_pos(token.type, token.value, use))
            elif token not in self._macros:
                keyword = "DEFINE" if token[0] == "@" else "GET"
                namesakes = [f"did you mean {name}?" for name in self._macros if name[1:] == token[1:]]
                advice = namesakes[0] if namesakes else suggestion(token, self._macros) or f"{keyword} it first"
                raise self._error(f"{token} is unknown; {advice}", use)
            elif token in within or len(within) > limits.NESTING:
                raise self._error(f"{token} is defined in terms of itself, or nested too deeply", use)
            else:
                expanded += self._expanded(self._macros[token], (*within, token))
            if max(self._work, len(expanded)) > limits.EXPANSION:
                raise self._error(f"this expands to over {limits.EXPANSION:,} tokens", use)
        return expanded

    def _rule(self, tokens: list[Token]) -> tuple[ir.Rule, ...]:
        if token := nests_too_deeply(tokens):
            raise self._error(TOO_DEEP, token)
        try:
            tree = parse_tokens(self._parser, tokens, "rule")
        except UnexpectedInput as error:
            token = getattr(error, "token", None)
            raise self._error(f"{unexpected(error)}; {_SHAPE}", token or tokens[-1]) from None
        return lower_rule(RuleSyntax(self._error).rule(tree))


def _continues(text: str) -> bool:
    return (len(text) - len(text.rstrip("\\"))) % 2 == 1
