"""Environments and exceptions as patterns. They are read from left to right, and only a gap backtracks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from soundlaw import ir
from soundlaw.notations.building import absent, assign, if_possible, test
from soundlaw.notations.sca2.syntax import Context, Item, Sign, Slot

_IN_WORD = ir.among(" ", negated=True)
_PREVIOUS = "previous"
_LAG = "lag"


class Reader:
    """Reads on from where the match stands. Each `letter` here is a pattern for exactly one."""

    def __init__(self, target: Sequence[str]) -> None:
        self._target = target

    def pattern(self, items: Sequence[Item]) -> ir.Pattern:
        return ir.sequence(*map(self._item, items))

    def _item(self, item: Item) -> ir.Pattern:
        match item:
            case Slot(options, optional):
                fitting = self._options(options)
                if optional:
                    return if_possible(fitting)
                return fitting if _are_letters(options) else ir.Commit(fitting)
            case Sign.START:
                return _negated(self._before(_IN_WORD))
            case Sign.END:
                return _negated(self._next(_IN_WORD))
            case Sign.TWIN:
                return ir.sequence(self._before(ir.Capture(_PREVIOUS, ir.ANY)), self._read(ir.Same(_PREVIOUS)))
            case Sign.GAP:
                return ir.sequence(self._skip(), self._next(_IN_WORD))
            case Sign.FOCUS:
                return ir.sequence(*(self._read(ir.among(letters)) for letters in self._target))

    def _options(self, options: Sequence[str | Sign]) -> ir.Pattern:
        if _are_letters(options):
            return self._read(ir.among("".join(map(str, options))))
        return ir.choice(*(self._item(each) if isinstance(each, Sign) else self._options([each]) for each in options))

    def _before(self, letter: ir.Pattern) -> ir.Pattern:
        return ir.behind(letter)

    def _next(self, letter: ir.Pattern) -> ir.Pattern:
        return ir.ahead(letter)

    def _read(self, letter: ir.Pattern) -> ir.Pattern:
        return letter

    def _skip(self) -> ir.Pattern:
        return ir.Repeat(_IN_WORD, greedy=False)


class _LaggingReader(Reader):
    """Reads on from some letters before where the match stands.

    A match cannot step back. So it stays in place and looks behind, while a variable counts how far the reading
    lags. Once that has caught up, the two move on together.
    """

    def __init__(self, target: Sequence[str], lag: int) -> None:
        super().__init__(target)
        self._lags = range(lag, 0, -1)

    def _before(self, letter: ir.Pattern) -> ir.Pattern:
        return ir.choice(*(ir.sequence(_lagging(lag), _back(lag + 1, letter)) for lag in [*self._lags, 0]))

    def _next(self, letter: ir.Pattern) -> ir.Pattern:
        behind = (ir.sequence(_lagging(lag), _back(lag, letter)) for lag in self._lags)
        return ir.choice(*behind, ir.sequence(_lagging(0), ir.ahead(letter)))

    def _read(self, letter: ir.Pattern) -> ir.Pattern:
        return ir.choice(*(_catching_up(lag, letter) for lag in self._lags), ir.sequence(_lagging(0), letter))

    def _skip(self) -> ir.Pattern:
        behind = (ir.optional(_catching_up(lag, _IN_WORD)) for lag in self._lags)
        return ir.sequence(*behind, ir.optional(ir.sequence(_lagging(0), super()._skip())))


def _negated(look: ir.Pattern) -> ir.Pattern:
    """A look behind may hold another, but no look ahead; so a lone look is negated as it stands."""
    return replace(look, negated=True) if isinstance(look, ir.Look) else absent(look)


def _lagging(lag: int) -> ir.Pattern:
    return test(f"is {lag}", lambda value: value == lag, _LAG)


def _back(distance: int, letter: ir.Pattern) -> ir.Pattern:
    """The letter that stands so far back; the nearest is 1."""
    between = ir.Repeat(ir.ANY, distance - 1, distance - 1) if distance > 1 else ir.EMPTY
    return ir.behind(ir.sequence(between, letter))


def _catching_up(lag: int, letter: ir.Pattern) -> ir.Pattern:
    return ir.sequence(_lagging(lag), _back(lag, letter), assign(_LAG, lag - 1))


def _are_letters(options: Sequence[str | Sign]) -> bool:
    return all(isinstance(option, str) for option in options)


def is_aligned(exception: Context) -> bool:
    """Whether its _ is sure to land on the target: each letter that its reach counts is read."""
    left = [item for item in exception.items[: exception.items.index(Sign.FOCUS)] if item is not Sign.START]
    is_one_letter = (
        item is Sign.TWIN or (isinstance(item, Slot) and not item.optional and _are_letters(item.options))
        for item in left
    )
    return len(left) == exception.reach and all(is_one_letter)


def exception_pattern(exception: Context, target: Sequence[str]) -> ir.Pattern:
    """What must not match at the start of the target."""
    focus = exception.items.index(Sign.FOCUS)
    left, rest = exception.items[:focus], exception.items[focus:]
    if is_aligned(exception) and Sign.TWIN not in left:
        reader = Reader(target)
        return ir.sequence(ir.behind(reader.pattern(left[::-1])), reader.pattern(rest))
    reach = exception.reach
    return ir.sequence(
        _back(reach, ir.ANY), assign(_LAG, reach), _LaggingReader(target, reach).pattern(exception.items)
    )
