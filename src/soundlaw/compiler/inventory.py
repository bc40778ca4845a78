"""Which symbols to compile for. The size of a transducer depends on little else as much."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from string import ascii_lowercase

from soundlaw import ir
from soundlaw.common.phrases import WHITE_SPACE
from soundlaw.ir import facts
from soundlaw.runtime.labels import OTHER, is_plain_letter

_WITNESSES = 1_000  # words taken as they come; later ones, only if they show something new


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
        letters, witnesses = set("".join(words)), words[:_WITNESSES]
        if program.sample is not None:
            witnesses += _with_new_trigrams(words[_WITNESSES:])
    parting = frozenset() if program.spaces is ir.Spaces.SYMBOLS else WHITE_SPACE
    letters = set(filter(is_plain_letter, letters - parting)) | ({OTHER} if program.sample is None else set())
    return Inventory(frozenset(letters), frozenset(named | parting) - letters, tuple(witnesses))


def _with_new_trigrams(words: list[str]) -> Iterator[str]:
    seen: set[tuple[str, str, str]] = set()
    for word in words:
        if not seen.issuperset(trigrams := list(zip(f" {word}", word, f"{word[1:]} ", strict=False))):
            seen.update(trigrams)
            yield word
