"""The results of many lines, from whichever engine."""

from __future__ import annotations

from typing import NamedTuple

from soundlaw.errors import WordError


class Batch(NamedTuple):
    """A result for each line, empty where `failures` has an error under its index. `interpreted` counts the
    lines that a machine left to the interpreter."""

    results: list[str]
    failures: dict[int, WordError]
    interpreted: int = 0

    def checked(self) -> list[str]:
        """The results; or the first line's error, raised."""
        if self.failures:
            raise self.failures[min(self.failures)]
        return self.results
