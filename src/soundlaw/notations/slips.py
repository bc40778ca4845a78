"""What the front ends share in reporting slips: lines that a notation accepts, but not as their author meant."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

from soundlaw import ir

EMPTY_SIGNS = ("∅", "Ø", "⌀")  # what people write for "nothing"; the small ø is a vowel

_MOST_REMARKS = 200
_MOST_NAMES = 300  # that a name is compared with


class Remarks:
    """The remarks on one file. One that would only repeat another is dropped."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, int, str], ir.Remark] = {}

    def slip(self, origin: ir.Origin, kind: str, message: str) -> None:
        self.add(origin, ir.Severity.SLIP, kind, message)

    def warning(self, origin: ir.Origin, kind: str, message: str) -> None:
        self.add(origin, ir.Severity.WARNING, kind, message)

    def add(self, origin: ir.Origin, severity: ir.Severity, kind: str, message: str) -> None:
        if len(self._found) < _MOST_REMARKS:
            self._found.setdefault((origin.path, origin.line, message), ir.Remark(origin, severity, kind, message))

    def in_order(self) -> tuple[ir.Remark, ...]:
        return tuple(sorted(self._found.values(), key=lambda remark: (remark.origin.path, remark.origin.line)))


def misspelt(text: str, names: Iterable[str]) -> str | None:
    """The name that `text` was probably meant to be. Clean files ask this too, so it must be cheap and strict."""
    if len(text) < 3:
        return None
    folded = text.casefold()
    for name in islice(names, _MOST_NAMES):
        if name != text and len(name) >= 3 and _within_one_edit(folded, name.casefold()):
            return name
    return None


def _within_one_edit(first: str, second: str) -> bool:
    """Whether at most one letter was added, lost or replaced, or two neighbours were swapped."""
    if abs(len(first) - len(second)) > 1:
        return False
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    is_swap = first[:2] == second[:2][::-1] and first[2:] == second[2:]
    return is_swap or first[1:] in (second, second[1:]) or first == second[1:]


def is_capital(letter: str) -> bool:
    """Whether it is one of the letters that classes are usually named by."""
    return len(letter) == 1 and "A" <= letter <= "Z"


def listed(members: Sequence[str]) -> str:
    if len(members) > 5:
        return f"{', '.join(members[:5])} and {len(members) - 5:,} more"
    return ", ".join(members)
