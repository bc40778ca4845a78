"""Items as patterns, to be read in either direction.

A pattern passes over a gap only on its way to a segment, so it stops just past the last segment that it read.
Reading behind must start at the right end of a gap; reading ahead may start anywhere in one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Protocol, TypeAlias

from soundlaw import ir, limits
from soundlaw.notations.building import absent, all_of, assign, derive, let, test
from soundlaw.notations.lexurgy import captures, items, rereading
from soundlaw.notations.lexurgy.features import Bundle, Values, value_of
from soundlaw.notations.lexurgy.items import Item, Recall
from soundlaw.notations.lexurgy.sounds import Sounds
from soundlaw.notations.lexurgy.symbols import (
    BOUNDARY,
    SYLLABLE_VALUES,
    TO_VALUES,
    VALUES,
    WORD_SPACE,
    Symbols,
    without,
)

# Wraps the reading of each segment, to count it, record it or rewrite it. It is told what that segment can be.
Tap: TypeAlias = Callable[[ir.Pattern, Symbols], ir.Pattern]


class Writer(Protocol):
    def linked(self, links: list[items.Link], way: Way) -> ir.Pattern:
        """One link; or several that each match one segment, as a choice."""

    def cut(self) -> ir.Pattern:
        """For a break that the input names."""


@dataclass
class Scene:
    """What the patterns of one pass share. `surveys` are passes that must run first, and which leave notes."""

    sounds: Sounds
    has_variables: bool
    recalled: frozenset[tuple[str, Recall]]  # the references that there are
    surveys: list[ir.Rule] = field(default_factory=list)
    _numbers: count[int] = field(default_factory=count)

    @classmethod
    def of(cls, sounds: Sounds, roots: Iterable[Item]) -> Scene:
        parts = [part for root in roots if root.variables for part in root.walk()]
        references = [part for part in parts if isinstance(part, items.Reference)]
        return cls(sounds, bool(parts), frozenset((each.number, each.recall) for each in references))

    def fresh(self, name: str) -> str:
        return f"{name}{next(self._numbers)}"

    @property
    def at_gap(self) -> ir.Pattern:
        """At the right end of a gap, which is where each attempt starts."""
        return absent(self.sounds.hidden)


@dataclass(frozen=True)
class Way:
    """How items are being read.

    barred    marks that may not be passed over between segments, unless by the pattern `detour`
    scope     the variables that go by other names here
    """

    scene: Scene
    backward: bool = False
    crosses_words: bool = True
    taps: tuple[Tap, ...] = ()
    barred: tuple[Symbols, ...] = ()
    detour: ir.Pattern = ir.NEVER
    scope: tuple[tuple[str, str], ...] = ()
    writer: Writer | None = None

    def tapped(self, tap: Tap) -> Way:
        return replace(self, taps=(*self.taps, tap))

    def aside(self, *, backward: bool | None = None) -> Way:
        """For what is only looked at."""
        backward = self.backward if backward is None else backward
        return Way(self.scene, backward, self.crosses_words, scope=self.scope)

    def turned(self) -> Way:
        return self.aside(backward=not self.backward)

    def private(self, item: Item) -> Way:
        return replace(self, scope=(*self.scope, *((name, f"own ${name}") for name in sorted(item.variables))))

    def look(self, pattern: ir.Pattern, *, negated: bool = False) -> ir.Pattern:
        return ir.behind(pattern, negated=negated) if self.backward else ir.ahead(pattern, negated=negated)

    def variable(self, name: str) -> str:
        return dict(self.scope).get(name, f"${name}")

    def in_order(self, parts: Iterable[Item]) -> list[Item]:
        return list(parts)[::-1] if self.backward else list(parts)

    @property
    def gap(self) -> ir.Pattern:
        hidden = self.scene.sounds.hidden
        passable = without(hidden, *self.barred) if self.barred else hidden
        return ir.Repeat(passable if self.detour is ir.NEVER else ir.choice(passable, self.detour))

    def step(self, symbols: Symbols, reading: ir.Pattern | None = None) -> ir.Pattern:
        """Over the gap, and one of these segments."""
        pattern = reading or symbols
        for tap in self.taps:
            pattern = tap(pattern, symbols)
        return ir.sequence(self.gap, pattern)

    def pattern(self, item: Item) -> ir.Pattern:
        if symbols := self.scene.sounds.of(item):
            return self.step(symbols)
        match item:
            case items.Link() if self.writer:
                return self.writer.linked([item], self)
            case items.Link(body):
                return self.pattern(body)
            case items.Options(members):
                if self.writer and (links := self._plain_links(item)):
                    return self.writer.linked(links, self)
                return ir.choice(*map(self.pattern, members))
            case items.Sequence(parts):
                return ir.sequence(*map(self.pattern, self.in_order(parts)))
            case items.Text():
                return self._text(item)
            case items.Matrix():
                return self._matrix(item)
            case items.Sign():
                return self._sign(item)
            case items.Reference():
                return captures.reference(self, item)
            case items.Capture():
                return captures.capture(self, item)
            case items.Repeat():
                return self._repeat(item)
            case items.Both():
                return rereading.both(self, item)
            case items.Conditioned():
                return rereading.conditioned(self, item)
            case items.Private(body):
                return self.private(body).pattern(body)
            case items.Measured(body, name, cap):
                return self.measured(self.pattern(body), name) if cap is None else self.counted(body, name, cap)
            case items.Not(body):
                return ir.sequence(self._lacks(body), self.step(self.scene.sounds.visible))
        assert isinstance(item, items.NotNext)
        return ir.sequence(self.look(self.aside().step(self.scene.sounds.visible)), self._lacks(item.item))

    def _lacks(self, item: Item) -> ir.Pattern:
        return self.look(self.aside().pattern(item), negated=True)

    def _plain_links(self, item: Item) -> list[items.Link]:
        """The links of a list, if it has nothing else and each matches a set of segments."""
        if isinstance(item, items.Options):
            found = [self._plain_links(member) for member in item.items]
            return [link for links in found for link in links] if all(found) else []
        return [item] if isinstance(item, items.Link) and self.scene.sounds.of(item.item) else []

    def within_word(self, item: Item) -> Way:
        """A capture or an intersection with links inside it does not match across words."""
        has_links = any(isinstance(part, items.Link) for part in item.walk())
        return replace(self, crosses_words=False) if has_links else self

    # Segments and syllables

    def _text(self, item: items.Text) -> ir.Pattern:
        sounds, segments = self.scene.sounds, item.segments[::-1] if self.backward else item.segments
        step = self.aside().step(sounds.visible)
        marked = [
            self.look(ir.sequence(ir.Repeat(step, 1, len(segments)), _in_syllable(Bundle((value,)))))
            for value in (() if item.is_exact else item.syllable_values)
        ]
        return ir.sequence(*marked, *(self.step(sounds.like((each,), exact=item.is_exact)) for each in segments))

    def _matrix(self, item: items.Matrix) -> ir.Pattern:
        symbols, inventory = self.scene.sounds.having(item), self.scene.sounds.inventory
        reading: ir.Pattern = symbols
        if item.segment.variables:
            values = derive("values", "values", lambda sound: inventory.segment(sound[0]).values, "sound")
            reading = ir.sequence(ir.Capture("sound", symbols), values, *map(self._agreeing, item.segment.variables))
        return ir.sequence(self.step(symbols, reading), self.syllable_part(item.syllable))

    def syllable_part(self, bundle: Bundle) -> ir.Pattern:
        if not bundle.variables:
            return _in_syllable(bundle)
        return ir.sequence(_in_syllable(bundle), SYLLABLE_VALUES, *map(self._agreeing, bundle.variables))

    def _agreeing(self, feature: str) -> ir.Pattern:
        def agreed(bound: str | None, values: Values) -> str | None:
            value = value_of(feature, values)
            return value if bound in (None, value) else None

        name = self.variable(feature)
        return let(name, f"agree in {feature}", agreed, name, "values")

    def _sign(self, sign: items.Sign) -> ir.Pattern:
        visible = self.scene.sounds.visible
        match sign:
            case items.DOT:
                return ir.sequence(self._boundary(), self.writer.cut() if self.writer else ir.EMPTY)
            case items.NO_DOT:
                return self.look(self._boundary(), negated=True)
            case items.EDGE:
                return self.look(self.aside().step(visible), negated=True)
            case items.WORD_BREAK:
                return self.step(WORD_SPACE) if self.crosses_words else ir.NEVER
            case items.SYLLABLE:
                return self.whole_syllable(lambda way: ir.Repeat(way.step(visible), 1))
        return ir.EMPTY

    def _boundary(self) -> ir.Pattern:
        reached = ir.sequence(self.aside().gap, BOUNDARY)
        return ir.behind(reached) if self.backward else ir.Commit(ir.choice(ir.behind(reached), ir.ahead(reached)))

    def whole_syllable(self, body: Callable[[Way], ir.Pattern]) -> ir.Pattern:
        """A body that reads at least one segment, from one boundary to the next."""
        confined = replace(self, barred=(*self.barred, BOUNDARY), crosses_words=False)
        ending = self.look(ir.sequence(self.aside().gap, BOUNDARY))
        entry = ir.sequence(self.gap, self.look(self.scene.sounds.visible))
        return ir.sequence(self._boundary(), entry, body(confined), ending)

    # Counting

    def counted(self, item: Item, name: str, cap: int) -> ir.Pattern:
        """Binds the number of segments read, or `cap` if that is less."""
        if item.length.is_fixed:
            return ir.sequence(self.pattern(item), assign(name, min(item.length.least, cap)))
        one_more = derive(name, "one more", lambda count: min(count + 1, cap), name)
        return ir.sequence(assign(name, 0), self.tapped(lambda read, _: ir.sequence(read, one_more)).pattern(item))

    def exactly(self, item: Item, length: int) -> ir.Pattern:
        if item.length.is_fixed:
            return self.pattern(item) if item.length.least == length else ir.NEVER
        name = self.scene.fresh("count")
        return ir.sequence(self.counted(item, name, length + 1), test(f"is {length}", lambda n: n == length, name))

    def measured(self, pattern: ir.Pattern, name: str) -> ir.Pattern:
        """Binds the number of segments read, however many. No transducer can do that."""
        length = derive(name, "length", lambda span: len(self.sounds_in(span)), name)
        return ir.sequence(ir.Capture(name, pattern), length)

    def sounds_in(self, span: ir.Text) -> ir.Text:
        return tuple(symbol for symbol in span if not self.scene.sounds.hidden.test(symbol))

    def _repeat(self, item: items.Repeat) -> ir.Pattern:
        """The most rounds come first. That is a greedy repeat's order too, unless rounds can differ in length."""
        least, most = item.least, item.most
        if most is not None and least > most:
            return ir.NEVER
        body = self.pattern(item.item)
        if (least, most) == (0, 1):
            return ir.optional(body)
        order_matters = self.writer is not None or self.scene.has_variables
        if item.item.length.is_fixed or _is_syllables(item.item) or not order_matters:
            return ir.Repeat(body, least, most)
        if most is not None:
            return ir.choice(*(ir.Repeat(body, rounds, rounds) for rounds in range(most, least - 1, -1)))
        # The number of rounds is chosen beforehand, bit by bit from the highest.
        room, rounds = self.scene.fresh("room"), self.scene.fresh("rounds")
        bits = [
            ir.optional(let(rounds, f"add {1 << bit}", partial(_added, 1 << bit), rounds, room))
            for bit in reversed(range(limits.GROWTH.bit_length()))
        ]
        return ir.sequence(
            self.look(self.measured(all_of(ir.ANY), room)),
            assign(rounds, 0),
            *bits,
            ir.Repeat(ir.sequence(let(rounds, "one less", lambda n: n - 1 if n else None, rounds), body), least),
            test("is 0", lambda n: n == 0, rounds),
        )

    # Environments

    def environments(
        self, item: items.Conditioned, left: Callable[[Item], ir.Pattern], right: Callable[[Item], ir.Pattern]
    ) -> ir.Pattern:
        """Given patterns of no width for the sides: the first context that holds, and then no exception."""

        def any_of(listed: tuple[items.Environment, ...]) -> ir.Pattern:
            return ir.choice(*(ir.sequence(left(each.left), right(each.right)) for each in listed))

        parts = []
        if item.contexts:
            parts.append(ir.Part(ir.Role.CONTEXT, ir.Commit(any_of(item.contexts))))
        if item.exceptions:
            parts.append(ir.Part(ir.Role.EXCEPTION, self.look(any_of(item.exceptions), negated=True)))
        return ir.sequence(*parts)

    def around_match(self, item: items.Conditioned) -> ir.Pattern:
        """An expression's own environments, just after its input has been read from the cursor."""

        def left(side: Item) -> ir.Pattern:
            return ir.behind(self.aside(backward=True).pattern(side), from_mark=True)

        return self.environments(item, left, lambda side: ir.ahead(self.aside().pattern(side)))


def _in_syllable(bundle: Bundle) -> ir.Pattern:
    """Whether the syllable of the segment just read has the values. An undivided word has the defaults."""
    if not (bundle.wanted or bundle.unwanted):
        return ir.EMPTY
    by_default = bundle.admits(())
    unlike = ir.Where(
        "syllable unlike the default",
        lambda symbol: VALUES.holds(symbol) and bundle.admits(VALUES.data(symbol)) != by_default,
    )
    return ir.behind(ir.sequence(TO_VALUES, unlike), negated=by_default)


def _is_syllables(item: Item) -> bool:
    """Whether it is some fixed number of whole syllables, and so has one end at most."""
    return all(map(items.is_syllable, item.items if isinstance(item, items.Sequence) else [item]))


def _added(more: int, rounds: int, room: int) -> int | None:
    return rounds + more if rounds + more <= room else None
