"""A piece of a line that knows where it came from, and parses itself."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from lark import Token, Tree, UnexpectedInput

from soundlaw.errors import RuleError
from soundlaw.notations.parsing import grammar, unexpected
from soundlaw.notations.source import Source

_CLOSERS = {"<": ">", "{": "}", "[": "]", "~": "~", "$": "$"}


@dataclass(frozen=True)
class Field:
    text: str
    source: Source
    line: int
    column: int = 1

    def error(self, message: str, offset: int = 0) -> RuleError:
        return self.source.error(message, self.line, self.column + offset)

    def within(self, text: str, offset: int | None) -> Field:
        return replace(self, text=text, column=self.column + (offset or 0))

    def token(self, token: Token) -> Field:
        return self.within(str(token), token.start_pos)

    def parse(self, start: str) -> Tree[Token]:
        try:
            return grammar("geoff", "statement", "part", "expression").parse(self.text, start=start)
        except UnexpectedInput as error:
            found = unexpected(error)
            at = len(self.text) if found.endswith("end") else error.pos_in_stream or 0
            raise self.error(f"{found} in {self.text!r}; {self._advice(at)}", at) from None

    def _advice(self, at: int) -> str:
        if self.text[at : at + 1] in ("?", "*", "+"):
            return f"a quantifier must follow a character or category (write \\{self.text[at]} for the sign)"
        opened = [sign for sign in unescaped(self.text[:at], "") if sign in _CLOSERS]
        if opened and at == len(self.text):
            return f"close the {opened[-1]} with {_CLOSERS[opened[-1]]}"
        return "put a backslash before a sign that is meant as a character"


def unescaped(text: str, replacement: str = r"\1") -> str:
    return re.sub(r"\\(.)", replacement, text)
