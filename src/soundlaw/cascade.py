"""A rule file, read and lowered."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from soundlaw import ir, limits, notations
from soundlaw.interpreter import Interpreter
from soundlaw.ir.chain import chained
from soundlaw.machine import Machine
from soundlaw.source import Request, tidy

if TYPE_CHECKING:
    from soundlaw.interpreter.derivation import TraceStep

Path = str | os.PathLike[str]


class Cascade:
    """Ordered sound changes. Get one from `soundlaw.read` or `soundlaw.parse`."""

    def __init__(self, requests: Sequence[Request]) -> None:
        self._requests = requests
        self._program: ir.Program = chained([notations.lower(request) for request in requests])
        self._interpreter = Interpreter(self._program)

    def __reduce__(self) -> tuple[Any, ...]:
        return replay, (self._record(),)

    def _record(self) -> list[dict[str, Any]]:
        return [request.record() for request in self._requests]

    def interpret(self, word: str, seed: int = 0) -> str:
        """The word's result. Where there is chance, the seed and the word decide it. Raises WordError."""
        return self._interpreter.interpret(word, seed)

    def outcomes(self, word: str) -> dict[str, float]:
        """Every result with its probability, likeliest first."""
        return self._interpreter.outcomes(word)

    def trace(self, word: str, seed: int = 0) -> list[TraceStep]:
        """The rules that change the word, in order, each with the form before and after it."""
        from soundlaw.interpreter.derivation import derive

        return [step for step in derive(self._interpreter, word, seed).steps() if step.before != step.after]

    def compile(self, lexicon: Iterable[str] | None = None, *, max_states: int = limits.STATES) -> Machine:
        """`lexicon` fixes the input inventory, and nothing else: words outside it are right too."""
        from soundlaw.compiler.build import Build
        from soundlaw.compiler.inventory import take_inventory

        build = Build(self._program, take_inventory(self._program, lexicon), max_states)
        return Machine(build.compiled(self._record()), self, build)


def replay(record: Iterable[Mapping[str, Any]]) -> Cascade:
    return Cascade([Request.replay(request) for request in record])


def read(
    path: Path,
    notation: str | None = None,
    dialect: str | None = None,
    defines: Mapping[str, str] | None = None,
    classes: Path | None = None,
    alias: Path | None = None,
) -> Cascade:
    """Read a rule file. With no `notation`, it is detected. Raises RuleError for a fault in the file."""
    return Cascade([_request(os.fspath(path), notation, dialect, defines, classes, alias)])


def parse(
    text: str,
    notation: str | None = None,
    dialect: str | None = None,
    defines: Mapping[str, str] | None = None,
    classes: Path | None = None,
    alias: Path | None = None,
) -> Cascade:
    """The same as `read`, for the text of a rule file."""
    request = _request("<rules>", notation, dialect, defines, classes, alias)
    request.files[request.path] = tidy(text)
    return Cascade([request])


def _request(
    path: str,
    notation: str | None,
    dialect: str | None,
    defines: Mapping[str, str] | None,
    classes: Path | None,
    alias: Path | None,
) -> Request:
    values = {name: str(value) for name, value in (defines or {}).items()}
    return Request(
        path, notation, dialect, values, classes and os.fspath(classes), alias and os.fspath(alias)
    )
