"""What `check` has to say about one line."""

from __future__ import annotations

from typing import Literal, NamedTuple

from soundlaw import ir

Level = Literal["error", "warning", "note"]


class Finding(NamedTuple):
    """`text` is the rule. A word that fails is at line 0, and its message names the rule.

    `kind` is "assertion", "failed-word", "dead", "perhaps-dead", "unused", "endless", "interpreted",
    or the name of a slip.
    """

    path: str
    line: int
    kind: str
    level: Level
    message: str
    text: str

    @property
    def is_error(self) -> bool:
        return self.level == "error"


def finding(origin: ir.Origin, kind: str, message: str, level: Level = "warning") -> Finding:
    return Finding(origin.path, origin.line, kind, level, message, origin.text)
