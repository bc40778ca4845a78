"""Words that spell a letter otherwise than the rules do: mended with --normalize, and else reported."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from soundlaw.cli.terminal import note
from soundlaw.lexicon.spelling import described, discrepancies, respelt

_CHECKED = 100_000  # characters, from the start of a list; a slip of this kind is seldom rare
_MOST = 5


class Speller:
    def __init__(self, named: Collection[str], record: Iterable[dict[str, Any]], normalize: bool) -> None:
        self._named, self._record, self._normalize = frozenset(named), record, normalize
        self._checked = False

    def block(self, text: bytes, name: str) -> bytes:
        if self._normalize:
            return respelt(text.decode(), self._named).encode()
        if not self._checked:
            self.words(text[:_CHECKED].decode(errors="ignore").split("\n"), name, range(1, _CHECKED + 2))
        return text

    def words(self, words: list[str], name: str, lines: Iterable[int] = ()) -> list[str]:
        if self._normalize:
            return [respelt(word, self._named) for word in words]
        if not self._checked:
            self._checked, numbers = True, dict(zip(range(len(words)), lines, strict=False))
            found = discrepancies("\n".join(words[:_CHECKED])[:_CHECKED], self._named)
            for ours, theirs in list(found.items())[:_MOST]:
                at = next(at for at, word in enumerate(words) if ours in word)
                place = f"{name}:{numbers[at]}" if at in numbers else name
                note(
                    f"{place}: warning: {words[at]} has {described(ours)}, but {self._rule_with(theirs)} has "
                    f"{described(theirs)}, which is another letter; --normalize makes them agree"
                )
        return words

    def _rule_with(self, spelling: str) -> str:
        lines = [
            (f"{path}:{number}", line)
            for request in self._record
            for path, text in request["files"].items()
            for number, line in enumerate(text.split("\n"), 1)
            if not line.startswith("#")
        ]
        return next(
            (place for sought in (spelling, spelling[-1]) for place, line in lines if sought in line),
            "a rule",
        )
