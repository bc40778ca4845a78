"""Which symbols to compile for. The size of a transducer depends on little else as much."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from string import ascii_lowercase

from soundlaw import ir
from soundlaw.ir import facts
from soundlaw.runtime.labels import OTHER, WHITE_SPACE, is_plain_letter

_WINDOW = 4  # letters; enough to show a segment with its diacritics, or a tone
_WITNESSES = 5_000


@dataclass(frozen=True)
class Inventory:
    """
    letters     the input alphabet; with OTHER, unless the program's alphabet is open
    barred      the letters outside it for which OTHER must not stand, since the program treats them apart
    witnesses   words from which to learn the symbols that no transducer predicts: those that an open
                alphabet's reading builds, and those that an interpreted rule writes. No result is kept
    """

    letters: frozenset[str]
    barred: frozenset[str]
    witnesses: tuple[str, ...]


def take_inventory(program: ir.Program, lexicon: Iterable[str] | None) -> Inventory:
    named = facts.named_letters(program)
    if lexicon is None:
        witnesses = list(program.sample or ())
        letters = set("".join(witnesses)) if witnesses else named | set(ascii_lowercase)
    else:
        words = list(lexicon)
        letters, witnesses = set("".join(words)), _witnesses(words, thorough=program.sample is not None)
    parting = frozenset() if program.spaces is ir.Spaces.SYMBOLS else WHITE_SPACE
    letters = set(filter(is_plain_letter, letters - parting)) | ({OTHER} if program.sample is None else set())
    return Inventory(frozenset(letters), frozenset(named | parting) - letters, tuple(witnesses))


def _witnesses(words: list[str], *, thorough: bool) -> list[str]:
    """The words that show a new stretch of letters. Stretches of ASCII letters alone hold no surprises."""
    seen: set[str] = set()
    found = []
    for word in words if thorough else words[:_WITNESSES]:
        shape = {
            word[max(at - _WINDOW, 0) : at]
            for at in range(1, len(word) + 1)
            if not word[at - 1].isalpha() or word[at - 1] > "z"
        }
        shape.update(word)
        if not shape <= seen or len(found) < 200:
            seen |= shape
            found.append(word)
    return found
