"""Letters that the rules and the words spell differently. The originals treat those as different letters, and
so do we, but it is nearly always a slip."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container

_LOOKALIKES = dict(zip("g:?ɡːʔ", "ɡːʔg:?", strict=True))


def _as_named(letter: str, named: Container[str]) -> str:
    if letter in named:
        return letter
    if letter in _LOOKALIKES and _LOOKALIKES[letter] in named:
        return _LOOKALIKES[letter]
    parts = unicodedata.normalize("NFD", letter)
    for cut in range(len(parts) - 1, 1, -1):  # the rules may name the letter with some of its marks
        if len(head := unicodedata.normalize("NFC", parts[:cut])) == 1 and head in named:
            return head + parts[cut:]
    return parts if any(mark in named for mark in parts[1:]) else letter


def respelt(text: str, named: Container[str]) -> str:
    """With each letter in the form that the rules name."""
    text = unicodedata.normalize("NFC", text)
    return text.translate({ord(c): form for c in set(text) if (form := _as_named(c, named)) != c})


def discrepancies(text: str, named: Container[str]) -> dict[str, str]:
    """Spellings in the text, each with the rules' spelling of the same letter."""
    found = set(_LOOKALIKES)
    if not text.isascii():
        found = set(text) | set(re.findall(r".[\u0300-\u036f]+", text))
    return {
        spelling: theirs
        for spelling in sorted(found)
        if spelling in text and not all(c in named for c in spelling[len(spelling) > 1 :])
        if (theirs := respelt(spelling, named)) != spelling and any(c in named for c in theirs if c not in spelling)
    }


def described(spelling: str) -> str:
    return f"{spelling} ({' '.join(f'U+{ord(letter):04X}' for letter in spelling)})"
