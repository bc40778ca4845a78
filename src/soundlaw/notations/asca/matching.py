"""Items as patterns.

A boundary is a symbol, so there is a gap on each side of it. A reader always rests on the near side, and
crosses the boundary only together with the segment or syllable beyond.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from soundlaw import ir
from soundlaw.errors import WordError
from soundlaw.notations.asca import ipa, symbols
from soundlaw.notations.asca.matrices import LENGTH, SEGMENTAL, STRESS, Matrix, agreed, value_of
from soundlaw.notations.asca.symbols import (
    BOUNDARY,
    END_OF_WORD,
    HEADER,
    HEADER_OR_MARK,
    IN_WORD,
    INSIDE,
    MARK,
    SEGMENT,
    Prosody,
    bundle_of,
    prosody_of,
)
from soundlaw.notations.asca.syntax import Item, Items, Optional, Segment, Set, Syllable, is_ellipsis
from soundlaw.notations.building import all_of, assign, if_possible, let, test

LONGEST_RUN = 4  # that a transducer will carry from one place to another
START_OF_WORD = ir.behind(ir.sequence(all_of(HEADER_OR_MARK), ir.behind(IN_WORD, negated=True)))
_NEWER = "newer prosody"  # what the marks already passed, going back through a syllable, have set


def variable(reference: int) -> str:
    return f"reference {reference}"


def prosody_variable(name: str) -> str:
    return f"prosody of {name}"


@dataclass(frozen=True)
class Reader:
    """
    behind      it reads backwards, where the rule's own marks and empty syllables may lie
    marks       whether this rule leaves marks
    loose       forwards, it may also start on the far side of a header, which the input has taken
    opening     forwards, it reads what comes before the target, so that # is the start of the word
    within      it stays inside one syllable
    crossed     what runs whenever it crosses a header
    """

    behind: bool = False
    marks: bool = False
    loose: bool = False
    opening: bool = False
    within: bool = False
    crossed: ir.Pattern = ir.EMPTY

    def sequence(self, items: Items) -> ir.Pattern:
        return ir.sequence(*map(self.item, items[:: -1 if self.behind else 1]))

    def item(self, item: Item) -> ir.Pattern:
        match item:
            case Segment():
                return ir.sequence(self.approach(), self.run(item))
            case Syllable():
                return ir.sequence(self.enter(), self.syllable(item))
            case Set(_, members):
                return ir.choice(*map(self.sequence, members))
            case Optional(_, items, least, most):
                return ir.Repeat(self.sequence(items), least, most, greedy=False)
            case _ if is_ellipsis(item):
                # The one segment that `..` insists on is a single copy; the rest are whole runs.
                first = ir.sequence(self.approach(), SEGMENT) if item.text == ".." else ir.EMPTY
                return ir.sequence(first, ir.Repeat(self.item(Segment(item.at)), greedy=False))
        return {"$": self.at_boundary, "#": self._at_edge, "##": self._space}[item.text]()

    def look(self, *body: ir.Pattern, negated: bool = False) -> ir.Pattern:
        return ir.Look(ir.sequence(*body), self.behind, negated)

    # Boundaries

    def _debris(self) -> ir.Pattern:
        if not (self.behind and self.marks):
            return ir.EMPTY

        def newer(known: Prosody | None, mark: ir.Text) -> Prosody:
            return symbols.patched(_settled(mark[0]), known or Prosody(None, None))

        return all_of(ir.sequence(ir.Capture("mark", MARK), let(_NEWER, "newer", newer, _NEWER, "mark")))

    def _cross(self) -> ir.Pattern:
        if not self.behind:
            return ir.sequence(HEADER, self.crossed)
        return ir.sequence(
            BOUNDARY, all_of(HEADER_OR_MARK), assign(_NEWER, Prosody(None, None)) if self.marks else ir.EMPTY
        )

    def approach(self) -> ir.Pattern:
        """Up to the next segment."""
        return ir.sequence(self._debris(), ir.EMPTY if self.within else ir.optional(self._cross()))

    def enter(self) -> ir.Pattern:
        """Into the next syllable, from its edge."""
        return ir.sequence(self._debris(), ir.choice(self._cross(), *[ir.behind(HEADER)] * self.loose))

    def at_boundary(self) -> ir.Pattern:
        return ir.choice(self.look(self._debris(), BOUNDARY), *[ir.behind(HEADER)] * self.loose)

    def _at_edge(self) -> ir.Pattern:
        if self.behind:
            return ir.sequence(self.look(HEADER_OR_MARK), START_OF_WORD)
        return ir.sequence(self.look(HEADER), START_OF_WORD) if self.opening else self.look(END_OF_WORD)

    def _space(self) -> ir.Pattern:
        if self.behind:
            return ir.sequence(all_of(HEADER_OR_MARK, 1), self.look(END_OF_WORD))
        return ir.sequence(END_OF_WORD, self.look(ir.ANY))

    # Segments

    def run(self, item: Segment, name: str = "segment") -> ir.Pattern:
        return ir.sequence(self.first_copy(item, name), all_of(self.next_copy(item, name)))

    def next_copy(self, item: Segment, name: str) -> ir.Pattern:
        skipped = all_of(MARK) if self.behind and self.marks else ir.EMPTY
        return ir.sequence(skipped, _only(item) or ir.Same(name))

    def first_copy(self, item: Segment, name: str) -> ir.Pattern:
        """One symbol, captured as `name`, with all of the item's tests and bindings."""
        if item.negated:
            other = self.first_copy(replace(item, negated=False, binds=None, excluded=()), name)
            steps = [self.look(other, negated=True), ir.Capture(name, SEGMENT)]
        else:
            steps = [*self._features(item, name), self._length(item, name), self.prosody(item.matrix)]
        if item.excluded:
            excluded = ir.choice(*(self.first_copy(other, "excluded") for other in item.excluded))
            steps = [self.look(*steps), self.look(excluded, negated=True), ir.Capture(name, SEGMENT)]
        if item.binds is not None:
            steps.append(let(variable(item.binds), "is", lambda text: text, name))
        return ir.sequence(*steps)

    def _features(self, item: Segment, name: str) -> list[ir.Pattern]:
        matrix = item.matrix if item.phone is None else item.matrix.over(item.phone)
        if only := _only(item):
            return [ir.Capture(name, only)]
        if item.reference is not None and not item.diacritics and not matrix.mentions(SEGMENTAL):
            return [ir.Capture(name, ir.Same(variable(item.reference)))]
        label = ("" if item.phone is None else f"{ipa.spelling(item.phone)} ") + str(item.matrix)
        fitting = ir.Where(label, lambda s: symbols.is_segment(s) and matrix.fits(SEGMENTAL, bundle_of(s)))
        steps = [
            ir.Capture(name, fitting),
            *_alphas(matrix, SEGMENTAL, name, lambda text: bundle_of(text[0])),
        ]
        if item.reference is not None:
            steps.append(test("like", lambda new, old: _is_like(item, new, old), name, variable(item.reference)))
        return steps

    def _length(self, item: Segment, name: str) -> ir.Pattern:
        if not item.matrix.mentions(LENGTH):
            return ir.EMPTY
        fits = test(str(item.matrix), lambda length: item.matrix.fits(LENGTH, length), "length")
        counted = count_copies(self.next_copy(item, name), "length")
        return self.look(counted, fits, *_alphas(item.matrix, LENGTH, "length", int))

    # Syllables

    def prosody(self, matrix: Matrix) -> ir.Pattern:
        """Tests on the syllable that is being read."""
        steps = []
        if matrix.mentions(STRESS):
            fits = test(str(matrix), lambda stress: matrix.fits(STRESS, stress), "stress")
            steps.append(self._look_up("stress", fits, *_alphas(matrix, STRESS, "stress", int)))
        if matrix.tone is not None:
            steps.append(self._look_up("tone", test(f"tone:{matrix.tone}", matrix.tone.__eq__, "tone")))
        return ir.sequence(*steps)

    def note_prosody(self, name: str) -> ir.Pattern:
        return ir.sequence(
            self._look_up("stress"), self._look_up("tone"), let(name, "prosody", Prosody, "stress", "tone")
        )

    def _look_up(self, part: str, *then: ir.Pattern) -> ir.Pattern:
        """Bind `part`, which is stress or tone, from the nearest mark or header that settles it."""
        unsettled = ir.Where(f"no {part}", lambda symbol: getattr(_settled(symbol), part) is None)

        def value(text: ir.Text, newer: Prosody | None = None) -> object:
            return getattr(symbols.patched(_settled(text[0]), newer or Prosody(None, None)), part)

        found = let(part, part, value, "source", *[_NEWER] * (self.behind and self.marks))
        return ir.behind(ir.sequence(all_of(unsettled), ir.Capture("source", HEADER_OR_MARK), found, *then))

    def body(self, item: Syllable) -> ir.Pattern:
        """A syllable's segments, from one edge to the other."""
        inner = replace(self, within=True, loose=False)
        if not item.items:
            return all_of(INSIDE, 1)
        return ir.sequence(
            inner.look(inner._debris(), SEGMENT),
            inner.sequence(item.items),
            inner._debris(),
            inner.look(BOUNDARY),
        )

    def syllable(self, item: Syllable) -> ir.Pattern:
        """The body of a syllable that has been entered, with all of the item's tests and bindings."""
        if item.reference is not None:
            return self._syllable_reference(item, variable(item.reference))
        if item.binds is None:
            return ir.sequence(self.prosody(item.matrix), self.body(item))
        return ir.sequence(self.prosody(item.matrix), self.captured(item, variable(item.binds), self.body(item)))

    def captured(self, item: Syllable, name: str, body: ir.Pattern) -> ir.Pattern:
        """A short structure of single segments, two copies allowed for length, a transducer can carry."""
        is_short = 0 < len(item.items) <= 3 and all(isinstance(inner, Segment) for inner in item.items)
        usual = len(item.items) + 2 if is_short else None
        return ir.sequence(self.note_prosody(prosody_variable(name)), ir.Capture(name, body, usual))

    def _syllable_reference(self, item: Syllable, name: str) -> ir.Pattern:
        def same(text: ir.Text, prosody: Prosody, old_text: ir.Text | None, old_prosody: Prosody) -> bool:
            segments = [list(filter(symbols.is_segment, each or ())) for each in (text, old_text)]
            return segments[0] == segments[1] and (item.matrix.is_prosodic or prosody == old_prosody)

        whole = all_of(INSIDE, 1)
        compared = test("same syllable", same, "syllable", prosody_variable("syllable"), name, prosody_variable(name))
        match = ir.sequence(self.prosody(item.matrix), self.captured(item, "syllable", whole), compared)
        return ir.sequence(self.look(match, negated=True), whole) if item.negated else match


def count_copies(copy: ir.Pattern, name: str) -> ir.Pattern:
    """After the first copy of a run: read up to two more, and bind the length so far."""
    return ir.sequence(assign(name, 1), if_possible(copy, assign(name, 2), if_possible(copy, assign(name, 3))))


def _only(item: Segment) -> ir.Pattern | None:
    """The item's one symbol, if it can match no other."""
    if item.phone is None or item.negated or item.matrix.mentions(SEGMENTAL):
        return None
    return ir.among([symbols.segment(item.phone)])


def _settled(symbol: ir.Symbol) -> Prosody:
    prosody = prosody_of(symbol)
    return prosody._replace(stress=None) if prosody.stress == symbols.NOT_SECONDARY else prosody


def _alphas(matrix: Matrix, names: tuple[str, ...], source: str, subject: Callable[[Any], int]) -> list[ir.Pattern]:
    return [
        let(
            alpha.variable,
            name,
            lambda found, bound, name=name, alpha=alpha: agreed(value_of(subject(found), name), alpha, bound),
            source,
            alpha.variable,
        )
        for name, alpha in matrix.alphas(names).items()
    ]


def referent(item: Segment, text: ir.Text | None) -> int:
    """The bundle that a segment reference stands for, with its diacritics. Raises WordError."""
    if text is None:
        raise WordError(f"{item.reference} has no value: what binds it did not match")
    bundle = bundle_of(text[0])
    for mark in item.diacritics:
        bundle = ipa.with_diacritic(bundle, mark)
    return bundle


def _is_like(item: Segment, new: ir.Text, old: ir.Text | None) -> bool:
    try:
        return item.matrix.over(referent(item, old)).fits(SEGMENTAL, bundle_of(new[0]))
    except WordError:
        return False
