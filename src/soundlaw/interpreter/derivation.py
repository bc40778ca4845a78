"""A line's way through the cascade, and why a rule left it alone."""

from __future__ import annotations

import enum
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from soundlaw import ir
from soundlaw.common import phrases
from soundlaw.common.dice import Dice
from soundlaw.errors import WordError
from soundlaw.interpreter.scanner import Scanner
from soundlaw.interpreter.steps import Interpreter, naming, run_passes, start


class TraceStep(NamedTuple):
    """A rule, and the written form on each side of it. `title` is its heading or group, if it has one."""

    path: str
    line: int
    text: str
    title: str
    before: str
    after: str


class Form(NamedTuple):
    """A line at some point: its words as symbols, and what it takes to write them."""

    words: tuple[ir.Text, ...]
    gaps: list[str]
    interpreter: Interpreter

    def __str__(self) -> str:
        spelling = self.interpreter.program.spelling
        return phrases.join(["".join(self.interpreter.run(spelling, word, Dice(0))) for word in self.words], self.gaps)


class Event(NamedTuple):
    step: ir.Change | ir.Landmark
    before: Form
    after: Form

    @property
    def changed(self) -> bool:
        return self.before.words != self.after.words

    def traced(self) -> TraceStep:
        origin = self.step.origin
        return TraceStep(origin.path, origin.line, origin.text, origin.title, str(self.before), str(self.after))


@dataclass
class Derivation:
    """Every step that ran, up to the result or to the `error`."""

    events: list[Event] = field(default_factory=list)
    result: str = ""
    error: WordError | None = None

    def changes(self) -> list[TraceStep]:
        return [event.traced() for event in self.events if event.changed]


def derive(interpreter: Interpreter, line: str, seed: int = 0) -> Derivation:
    derivation, text = Derivation(), line
    dice: list[Dice] = []
    try:
        with naming(line):
            for link in interpreter.links or [interpreter]:
                words, gaps = phrases.split(text, link.program.spaces)
                started = [start(word, seed, place) for place, word in enumerate(words)]
                if len(dice) != len(words) or interpreter.goes_link_by_link(line):
                    dice = [die for _, die in started]
                read = tuple(
                    link.run(link.program.reading, word, die) for (word, _), die in zip(started, dice, strict=True)
                )
                text = str(_follow(Form(read, gaps, link), dice, derivation.events))
        derivation.result = text
    except WordError as error:
        derivation.error = error
    return derivation


def _follow(form: Form, dice: list[Dice], events: list[Event]) -> Form:
    """Take all the words through each step together, so that a rule is one event for the whole line."""
    link = form.interpreter

    def watch(step: ir.Change | ir.Landmark, word: ir.Text) -> None:
        nonlocal form
        before, form = form, form._replace(words=(*form.words[:place], word, *form.words[place + 1 :]))
        if place and events and events[-1].step is step:
            before = events.pop().before
        events.append(Event(step, before, form))

    for step in link.program.steps:
        for place, die in enumerate(dice):
            link.run([step], form.words[place], die, watch)
    return form


class Verdict(enum.Enum):
    APPLIED = "it applied"
    EXCEPTION = "its target and context were there, but an exception held"
    CONTEXT = "its target was there, but the context failed"
    NO_TARGET = "there was no target for it to change"


def why(event: Event) -> Verdict:
    """Run the rule again with its exceptions lifted, and then with its context lifted too."""
    assert isinstance(event.step, ir.Change)
    if event.changed:
        return Verdict.APPLIED
    for verdict, lifted in ((Verdict.EXCEPTION, {ir.Role.EXCEPTION}), (Verdict.CONTEXT, set(ir.Role))):
        for word in event.before.words:
            try:
                result = run_passes(
                    event.step.rules, cache(partial(Scanner, ignoring=frozenset(lifted))), word, Dice(0)
                )
            except WordError:  # it matched, and then missed the context, or had nothing to stop it
                return verdict
            if result != word:
                return verdict
    return Verdict.NO_TARGET
