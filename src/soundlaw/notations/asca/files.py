"""Rule files (.rsca), the web version's JSON, and projects, as programs."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from soundlaw import ir
from soundlaw.notations.asca import ipa, reading, spelling
from soundlaw.notations.asca.aliases import Aliases, parse_aliases
from soundlaw.notations.asca.rules import lower_line
from soundlaw.notations.asca.syntax import Line, Rule, Segment, Syllable, walk
from soundlaw.notations.parsing import Faults
from soundlaw.notations.source import Source

# What a machine provides for when it is compiled with no lexicon, beside the file's own segments and tones.
DEFAULT_INVENTORY = "p b t d k ɡ g ʔ m n ŋ f v s z ʃ x h l r j w i u e o a ɛ ɔ ə"
_DEFAULT_SIGNS = "ˈaː.aˌa 'a:,a"


class Group(NamedTuple):
    origin: ir.Origin | None  # None for the rules before the first title
    lines: list[Line]

    @property
    def title(self) -> str:
        return self.origin.title if self.origin else ""


class Handover(NamedTuple):
    """Between two tags of a config: the first writes the word through its aliases, and the second reads it."""

    origin: ir.Origin
    aliases: Aliases


def read(source: Source, given: Aliases | None) -> ir.Program:
    if re.match(r'\s*\{\s*("|\}\s*$)', source.text) and not re.match(r"\s*\{[^\n:]*\}.*[>~]", source.text):
        return _from_json(source, given)
    return program(source, groups(source), given or Aliases())


def groups(source: Source) -> list[Group]:
    found = [Group(None, [])]
    for number, written in enumerate(source.lines, 1):
        text = written.strip()
        if text.startswith("@"):
            found.append(Group(source.origin(number, text[1:].strip()), []))
        elif _is_rule(text):
            found[-1].lines.append(Line(source, number, text, written.index(text) + 1))
    return found


def _is_rule(text: str) -> bool:
    return bool(text) and not re.match(r";;|#(?!#)", text)


def program(source: Source, parts: Sequence[Group | Handover], aliases: Aliases) -> ir.Program:
    faults, sample = Faults(), [*DEFAULT_INVENTORY.split(), _DEFAULT_SIGNS]
    steps: list[ir.Step] = []
    for part in parts:
        if isinstance(part, Handover):
            passes = *spelling.passes(part.aliases.out), *reading.passes(part.aliases.into)
            steps.append(ir.Change(part.origin, passes))
            continue
        if part.origin:
            steps.append(ir.Landmark(part.origin, is_heading=True))
        for line in part.lines:
            with faults.gathering():
                rules, mirrored = line.rules()
                origin = line.source.origin(line.number, part.title, line.text)
                steps.append(ir.Change(origin, lower_line(rules, line, mirrored=mirrored)))
                sample += _named_by(rules)
    faults.check()
    for alias in aliases.into:
        sample.append(alias.text)
        if alias.adds:
            sample += [vowel + alias.text for vowel in "aeiou"]
    return ir.Program(
        tuple(steps),
        tuple(ir.Change(source.origin(0, text="reading the word"), (rule,)) for rule in reading.passes(aliases.into)),
        (ir.Change(source.origin(0, text="spelling the word"), tuple(spelling.passes(aliases.out))),),
        sample=tuple(dict.fromkeys(sample)),
        symbol_name=spelling.symbol_name,
    )


def _named_by(rules: list[Rule]) -> Iterator[str]:
    """Words that hold the phones and the tones that the rules name."""
    items = list(walk(item for rule in rules for row in rule.rows for item in row))
    items += [other for item in items if isinstance(item, Segment) for other in item.excluded]
    for item in items:
        if isinstance(item, Segment) and item.phone is not None:
            yield ipa.spelling(item.phone)
        if isinstance(item, Segment | Syllable) and item.matrix.tone:
            yield from (f"{mark}a{item.matrix.tone}" for mark in ".ˈˌ")


def _from_json(source: Source, given: Aliases | None) -> ir.Program:
    try:
        data = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg}", error.lineno, error.colno) from None
    searched = 0

    def strings(holder: Any, key: str) -> list[str]:
        value = holder.get(key, []) if isinstance(holder, dict) else None
        if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
            raise source.error(f'"{key}" must be a list of strings, as the web version saves it', 1)
        return [line.strip() for each in value for line in each.split("\n")]

    def placed(text: str) -> Line:
        nonlocal searched
        spellings = (json.dumps(text, ensure_ascii=escaped)[1:-1] for escaped in (False, True))
        at = searched = max(searched, *(source.text.find(each, searched) for each in spellings))
        return Line(source, source.text.count("\n", 0, at) + 1, text, at - source.text.rfind("\n", 0, at))

    if not isinstance(data.get("rules"), list):
        raise source.error('"rules" must be a list, as the web version saves it', 1)
    found = []
    for entry in data["rules"]:
        rules, title = strings(entry, "rule"), str(entry.get("name") or "")
        origin = source.origin(placed(title).number, title, title)
        found.append(Group(origin, [placed(text) for text in rules if _is_rule(text)]))
    own = [(key, placed(text)) for key in ("into", "from") for text in strings(data, key) if _is_rule(text)]
    words = tuple(line.partition("#")[0].strip() for line in strings(data, "words"))
    feeds = (ir.Feed(None, words=words),) if words else ()
    return replace(program(source, found, given or parse_aliases(own)), feeds=feeds)
