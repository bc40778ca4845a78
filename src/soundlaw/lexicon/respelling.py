"""Words that spell a letter otherwise than the rules do: mended with --normalize, and else reported."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import count, islice

from soundlaw.common.listener import Listener
from soundlaw.lexicon.spelling import described, discrepancies, respelt
from soundlaw.lexicon.text import Lines

_CHECKED = 100_000  # characters, from the start of a list; a slip of this kind is seldom rare
_MOST = 5


class Speller:
    """`named` are the letters that the rules name, and `files` the text of each rule file, by its path."""

    def __init__(self, named: Collection[str], files: Mapping[str, str], normalize: bool, listener: Listener) -> None:
        self._named, self._files, self._normalize, self._listener = frozenset(named), files, normalize, listener
        self._unchecked = _CHECKED
        self._reported: set[str] = set()

    def block(self, lines: Lines, name: str) -> bytes:
        if self._normalize:
            return respelt(lines.text.decode(), self._named).encode()
        if self._unchecked > 0:
            self.words(lines.text[: self._unchecked].decode(errors="ignore").split("\n"), name, count(lines.first))
        return lines.text

    def words(self, words: list[str], name: str, lines: Iterable[int] = ()) -> list[str]:
        if self._normalize:
            return [respelt(word, self._named) for word in words]
        if self._unchecked > 0:
            text = "\n".join(words)[: self._unchecked]
            self._unchecked -= len(text) + 1
            numbers = list(islice(lines, len(words)))
            for ours, theirs in discrepancies(text, self._named).items():
                if ours not in self._reported and len(self._reported) < _MOST:
                    self._reported.add(ours)
                    at = next(at for at, word in enumerate(words) if ours in word)
                    self._listener.note(
                        f"{name}{f':{numbers[at]}' if numbers else ''}: warning: {words[at]} has {described(ours)}, "
                        f"but {self._rule_with(theirs)} has {described(theirs)}, which is another letter; "
                        "--normalize makes them agree"
                    )
        return words

    def _rule_with(self, spelling: str) -> str:
        lines = [
            (f"{path}:{number}", line)
            for path, text in self._files.items()
            for number, line in enumerate(text.split("\n"), 1)
            if not line.startswith("#")
        ]
        return next(
            (place for sought in (spelling, spelling[-1]) for place, line in lines if sought in line),
            "a rule",
        )
