"""Everything that soundlaw raises. An error is data; `__str__` is its one formatter."""

from __future__ import annotations


class SoundlawError(Exception):
    """The root of soundlaw's errors. The message is meant for the user as it stands."""


class RuleError(SoundlawError):
    """A fault in a rule file. `line` and `column` count from 1; `text` is that line."""

    def __init__(self, message: str, path: str = "<rules>", line: int = 1, column: int = 1, text: str = "") -> None:
        super().__init__(message, path, line, column, text)
        self.message, self.path, self.line, self.column, self.text = message, path, line, column, text
        self.others: tuple[RuleError, ...] = ()  # the later faults of the same file

    def __str__(self) -> str:
        heading = f"{self.path}:{self.line}:{self.column}: {self.message}"
        if not self.text.strip():
            return heading
        from wcwidth import wcwidth

        start = max(0, self.column - 80)
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + 160])
        indent = sum(max(0, wcwidth(c)) for c in shown[: self.column - 1 - start])
        return f"{heading}\n    {shown.rstrip()}\n    {' ' * indent}^"


class TooManyOutcomes(SoundlawError):
    """More forms than can be listed."""


class WordError(SoundlawError):
    """One word has no result. `rule` says where it failed, as `file:line: text`, if in a rule.

    `kind` is "endless" (a rule never stops), "overgrown" or "too-long" (the word grows past a limit; or it, or
    a rule, starts past one), "too-many-outcomes", or "rejected" (the notation itself refuses the word).
    """

    def __init__(self, message: str, word: str | None = None, rule: str | None = None, kind: str = "rejected") -> None:
        super().__init__(message, word, rule)
        self.message, self.word, self.rule, self.kind = message, word, rule, kind

    def of(self, word: str | None) -> WordError:
        """The same error, naming the word."""
        return WordError(self.message, word, self.rule, self.kind)

    def __str__(self) -> str:
        word = "" if self.word is None else f"{self.word[:60]!r}{'...' if len(self.word) > 60 else ''}: "
        return word + self.message + (f" (at {self.rule})" if self.rule else "")
