"""Run a compiled cascade: its stages in the kernel, and between them any rules that are interpreted."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence

from soundlaw.common.dice import Dice, basis, key
from soundlaw.errors import WordError
from soundlaw.runtime import tables
from soundlaw.runtime.artifact import Compiled, InterpretedRule
from soundlaw.runtime.labels import Labels
from soundlaw.runtime.native import Kernel, keys

Interpret = Callable[[int, tuple[str, ...], Dice], tuple[str, ...]]  # one step, by its index, on one word


class Route:
    """Raises ValueError if the tables are unsound. Holds no state, so threads can share it."""

    def __init__(self, compiled: Compiled, interpret: Interpret) -> None:
        self._chance = compiled.chance
        self._interpret = interpret
        self._labels = Labels(compiled.private)
        self._legs = [leg if isinstance(leg, InterpretedRule) else Kernel(*leg) for leg in compiled.route]

    def run(self, lines: bytes, seed: int, places: Sequence[int] | None = None) -> bytes:
        """Each line is one word, and ends in a line feed. A result that holds FAIL_BYTE is no result.
        `places` says which word of its phrase each one is."""
        dice = bytearray()
        if self._chance and places is None:
            dice = keys(lines, basis(seed))
        elif self._chance and places is not None:
            words = zip(lines.split(b"\n"), places, strict=False)
            dice = bytearray(array("Q", [key(word, basis(seed, place)) for word, place in words]))
        for leg in self._legs:
            if isinstance(leg, InterpretedRule):
                lines = self._interpreted(leg.step, lines, dice)
            else:
                lines = leg.run(lines, dice) if dice else leg.run(lines)
        return lines

    def _interpreted(self, step: int, lines: bytes, dice: bytearray) -> bytes:
        labels, words = self._labels, lines.split(b"\n")[:-1]
        states = memoryview(dice or bytearray(8 * len(words))).cast("Q")
        for number, word in enumerate(words):
            die = Dice(states[number])
            try:
                symbols = self._interpret(step, tuple(labels.symbol(ord(c)) for c in word.decode()), die)
                if not all(symbol in labels for symbol in symbols):
                    raise WordError("a symbol has no label")
                words[number] = "".join(chr(labels.label(symbol)) for symbol in symbols).encode()
            except (WordError, UnicodeError):
                words[number] = tables.FAIL_BYTE
            states[number] = die.state
        return b"\n".join([*words, b""])
