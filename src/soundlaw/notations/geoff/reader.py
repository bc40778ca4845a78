"""Read a file and its includes from top to bottom."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lark import Token

from soundlaw import ir, limits
from soundlaw.errors import SoundlawError
from soundlaw.notations.geoff import directives
from soundlaw.notations.geoff.definitions import Definitions, Names
from soundlaw.notations.geoff.groups import Dialect, Exemption, Group, WrittenRule
from soundlaw.notations.geoff.place import Field
from soundlaw.notations.geoff.rules import RuleLowering
from soundlaw.notations.parsing import Faults
from soundlaw.notations.source import Request, Source


class Texts(NamedTuple):
    """What a backquote can copy from a rule."""

    before: str
    after: str
    environment: str


class Reader:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._faults = Faults()
        self._definitions = Definitions()
        self._dialects = "A"
        self._prefix = ""
        self._title = ""
        self._reading: list[str] = []
        self._lines_read = 0
        self._groups = [Group(Field("", request.source, 1))]
        self._persistent: list[WrittenRule] = []
        self._exemptions: list[Exemption] = []
        self._named = Names[Texts]("rule")
        self._latest: tuple[Texts, WrittenRule] | None = None
        self._assertions: list[tuple[ir.Origin, WrittenRule, dict[str, Field]]] = []
        self._remarks: list[ir.Remark] = []

    def program(self) -> ir.Program:
        if self._request.exceptions:
            self._read_exemptions(self._request.open(self._request.exceptions))
        self._read(self._request.source)
        self._faults.check()
        dialect = Dialect(self._request.dialect or self._dialects[0], self._persistent, self._exemptions)
        assertions = tuple(
            ir.Assertion(
                origin,
                Dialect(given["dialect"].text, [], self._exemptions).rule(rule),
                given["word"].text,
                given["result"].text,
            )
            for origin, rule, given in self._assertions
        )
        return ir.Program(
            dialect.group(self._groups[0])[0],
            spaces=ir.Spaces.SQUEEZED,
            dialects=tuple(self._dialects),
            assertions=assertions,
            remarks=tuple(self._remarks),
        )

    def _read(self, source: Source) -> None:
        self._reading.append(source.path)
        self._lines_read += len(source.lines)
        skipping = False
        for line in _lines(source):
            word = line.text.split()[0]
            if word == "!end":
                break
            if skipping:
                skipping = word != "!noskip"
                continue
            with self._faults.gathering():
                statement = line.parse("statement")
                head, *fields = (line.token(token) for token in statement.children if isinstance(token, Token))
                match statement.data:
                    case "directive":
                        skipping = self._directive(head, fields)
                    case "category":
                        self._definitions.define(head.within("cat", 0), head, fields)
                    case "definition" if fields:
                        self._definitions.define(head, fields[0], fields[1:])
                    case _:
                        self._rule(line, [head, *fields])
        self._reading.pop()

    def _directive(self, head: Field, fields: list[Field]) -> bool:
        """Obey a directive, and say whether to skip from here."""
        given = directives.parameters(head, fields, self._request.defines)
        origin = head.source.origin(head.line, self._title)
        match name := head.text[1:]:
            case "skip":
                return True
            case "skipif" | "skipunless":
                return (given["cond"].text in self._request.defines) == (name == "skipif")
            case "dialects" | "dialect":
                letters = "".join(field.text for field in fields)
                if not letters.isalnum() or len(set(letters)) < len(letters):
                    raise head.error("name each dialect once, by one letter or digit, as in !dialects AB")
                self._dialects = letters
            case "dirprefix":
                if unknown := sorted(set(given["dialects"].text) - set(self._dialects)):
                    raise given["dialects"].error(f"declare the dialect {unknown[0]} with !dialects first")
                self._prefix = given["dialects"].text
            case "include":
                self._include(given["file"])
            case "group":
                self._open_group(head, given)
            case "endgroup":
                if len(self._groups) == 1:
                    raise head.error("there is no !group for this !endgroup to close")
                self._groups.pop()
            case "exception":
                dialects = given["dialects"].text if "dialects" in given else ""
                self._exemptions.append(Exemption(given["rule"].text, given["word"].text, dialects))
            case "exceptfile":
                self._read_exemptions(self._find(given["file"].text, given["file"]))
            case "assert" if self._latest:
                self._assertions.append((origin, self._latest[1], given))
            case _ if name in directives.HEADINGS:
                self._title = " ".join(field.text for field in fields)
                self._groups[-1].members.append(
                    ir.Landmark(head.source.origin(head.line, self._title), is_heading=True)
                )
        return False

    def _find(self, name: str, place: Field) -> Source:
        try:
            return self._request.find(name, place.source)
        except SoundlawError as error:
            raise place.error(str(error)) from None

    def _include(self, file: Field) -> None:
        source = self._find(file.text.removesuffix(".sca") + ".sca", file)
        if source.path in self._reading:
            raise file.error(f"{source.path} includes itself")
        if len(self._reading) > limits.INCLUDE_DEPTH:
            raise file.error(f"includes are nested more than {limits.INCLUDE_DEPTH} deep")
        if self._lines_read > 2 * limits.STEPS:
            raise file.error(f"with its includes, this file has over {2 * limits.STEPS:,} lines")
        self._read(source)

    def _open_group(self, head: Field, given: dict[str, Field]) -> None:
        if len(self._groups) > limits.NESTING:
            raise head.error(f"groups are nested more than {limits.NESTING} deep")
        group = Group(head, shuffled="shuffle" in given or "pick" in given)
        self._groups[-1].members.append(group)
        self._groups.append(group)
        for key in sorted(given.keys() & directives.GROUP_NUMBERS):
            group.numbers["max" if key == "pick" else key] = directives.number(key, given[key])

    def _read_exemptions(self, source: Source) -> None:
        rule = dialects = None
        for number, line in enumerate(source.lines, 1):
            words = line.split()
            if not words or line.startswith("#"):
                continue
            if words[0].startswith("@"):
                rule, dialects = words[0][1:], "".join(words[1:])
            elif rule is None:
                raise source.error("name a rule before its exceptions, as in `@RULE AB`", number)
            else:
                self._exemptions += [Exemption(rule, word, dialects or "") for word in words]

    def _rule(self, line: Field, fields: list[Field]) -> None:
        dialects = self._prefix or fields.pop(0).text
        before, after, environment, *flags = self._unquoted(line, fields)
        if environment.text.count("_") != 1:
            raise environment.error("the environment needs exactly one _, as in V_V")
        pre, post = environment.text.split("_")
        letters, percentage, name = _flags(flags)
        parts = environment.within(pre, 0), environment.within(post, len(pre) + 1)
        rule = RuleLowering(before, after, *parts, self._definitions).rule(
            once=bool(letters & {"F", "L"}), reverse=bool(letters & {"R", "L"}), banana="B" in letters
        )
        for part in (after, parts[1]):
            if re.search(r"(?<!\\)%(?![123])", part.text) and (part is after or part.text != "%"):
                message = "a bare % here is the text of PRE; write %2 for BEFORE's"
                self._remarks.append(ir.Remark(part.source.origin(part.line), ir.Severity.SLIP, "bare-copy", message))
        origin = line.source.origin(line.line, self._title, line.text)
        written = WrittenRule(origin, dialects, rule, percentage, name.text if name else None)
        self._latest = Texts(before.text, after.text, environment.text), written
        if name:
            self._named.define(name, self._latest[0])
        (self._persistent if "P" in letters else self._groups[-1].members).append(written)

    def _unquoted(self, line: Field, fields: list[Field]) -> list[Field]:
        """BEFORE, AFTER, the environment and the flags, with backquotes replaced by what they name."""
        if fields and re.match("`.", fields[0].text):
            first, name = fields[0], fields[0].text[1:]
            if not name.startswith("@"):
                fields = [
                    *(first.within(t, 0) for t in self._definitions.changes.look_up(name, first)),
                    *fields[1:],
                ]
            elif len(fields) < 3 or not re.match("`|(?!@).*_", fields[2].text):
                fields = [first, *fields]
        if len(fields) < 3:
            shape = "BEFORE AFTER PRE_POST" if self._prefix else "DIALECTS BEFORE AFTER PRE_POST"
            raise line.error(f"a rule is `{shape}`, as in `{'' if self._prefix else '* '}t d V_V`")
        return [*(self._quoted(field, at) for at, field in enumerate(fields[:3])), *fields[3:]]

    def _quoted(self, field: Field, at: int) -> Field:
        if not field.text.startswith("`"):
            return field
        if field.text == "`":
            if self._latest is None:
                raise field.error("a lone ` repeats the previous rule, and there is none")
            return field.within(self._latest[0][at], 0)
        if field.text[1] == "@":
            return field.within(self._named.look_up(field.text[2:], field)[at], 0)
        if at == 1:
            raise field.error("a change fills both BEFORE and AFTER; write it in place of the two")
        return field.within(self._definitions.environments.look_up(field.text[1:], field), 0)


def _lines(source: Source) -> Iterator[Field]:
    """Logical lines: without comments, and with continuations joined."""
    held = ""
    for number, line in enumerate([*source.lines, ""], 1):
        if line.startswith("#") or (not line.strip() and number <= len(source.lines)):
            continue
        text = held + re.split(r"(?<=[^\\])!", line.strip(), maxsplit=1)[0]
        column = 1 if held else len(line) - len(line.lstrip()) + 1
        held = text[:-1] if text.endswith("\\") else ""
        if not text.endswith("\\") and text.strip():
            yield Field(text.strip(), source, min(number, len(source.lines)), column)


def _flags(fields: list[Field]) -> tuple[set[str], int | None, Field | None]:
    letters: set[str] = set()
    percentage = name = None
    for field in fields:
        if re.fullmatch("@.+", field.text):
            name = field.within(field.text[1:], 1)
        elif re.fullmatch("0?[1-9]|[1-9][0-9]", field.text):
            percentage = int(field.text)
        elif re.fullmatch("[BFLRP]+", field.text):
            letters.update(field.text)
        else:
            raise field.error(
                f"{field.text} is not a flag; those are B F L R P, 1 to 99, and @NAME (a comment starts with !)"
            )
    return letters, percentage, name
