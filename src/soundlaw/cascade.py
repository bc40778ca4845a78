"""A rule file, read and lowered."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from soundlaw import ir, limits
from soundlaw.common.encoding import tidy
from soundlaw.errors import SoundlawError
from soundlaw.interpreter.lines import Interpreter
from soundlaw.ir import facts
from soundlaw.ir.chain import chained
from soundlaw.ir.program import changes, walk_rules
from soundlaw.machine import Machine
from soundlaw.notations.detection import lower
from soundlaw.notations.source import Request

if TYPE_CHECKING:
    from soundlaw.compiler.build import Progress
    from soundlaw.interpreter.derivation import TraceStep

Path = str | os.PathLike[str]
Record = list[dict[str, Any]]  # for each file of a chain, all that it takes to read it again


class Cascade:
    """Ordered sound changes. Get one from `soundlaw.read` or `soundlaw.parse`."""

    def __init__(self, program: ir.Program, record: Record) -> None:
        self._program, self._record = program, record
        self._interpreter = Interpreter(program)

    def __reduce__(self) -> tuple[Any, ...]:
        return replay, (self._record,)

    @property
    def _has_chance(self) -> bool:
        return facts.has_chance(self._program.steps)

    @property
    def _size(self) -> int:
        """In nodes of the IR."""
        rules = {rule for change in changes(self._program.steps) for rule in walk_rules(change.rules)}
        return sum(1 for rule in rules for _ in facts.nodes(rule))

    def interpret(self, word: str, seed: int = 0) -> str:
        """The word's result. Where there is chance, the seed and the word decide it. Raises WordError."""
        return self._interpreter.interpret(word, seed)

    def outcomes(self, word: str) -> dict[str, float]:
        """Every result with its probability, likeliest first."""
        return self._interpreter.outcomes(word)

    def trace(self, word: str, seed: int = 0) -> list[TraceStep]:
        """The rules that change the word, in order, each with the form before and after it."""
        from soundlaw.interpreter.derivation import derive

        (derivation,) = derive(self._interpreter, [word], seed)
        if derivation.error:
            raise derivation.error
        return derivation.changes()

    def compile(self, lexicon: Iterable[str] | None = None, *, max_states: int = limits.STATES) -> Machine:
        """`lexicon` fixes the input inventory, and nothing else: words outside it are right too."""
        if isinstance(lexicon, str | os.PathLike):
            raise SoundlawError("the lexicon is a list of words, not one string or a path")
        return self._compile(lexicon, max_states)

    def _compile(self, lexicon: Iterable[str] | None, max_states: int, progress: Progress | None = None) -> Machine:
        from soundlaw.compiler.build import Build
        from soundlaw.compiler.inventory import take_inventory

        build = Build(self._program, take_inventory(self._program, lexicon), max_states, progress)
        return Machine(build.compiled(self._record), self, build)


def lowered(*requests: Request) -> Cascade:
    """The files as one cascade, in order."""
    programs = [lower(request) for request in requests]
    return Cascade(chained(programs), [request.record() for request in requests])


def replay(record: Record) -> Cascade:
    return lowered(*map(Request.replay, record))


def read(
    path: Path,
    notation: str | None = None,
    dialect: str | None = None,
    defines: Mapping[str, str] | None = None,
    classes: Path | None = None,
    alias: Path | None = None,
) -> Cascade:
    """Read a rule file. With no `notation`, it is detected. Raises RuleError for a fault in the file."""
    return lowered(_request(os.fspath(path), notation, dialect, defines, classes, alias))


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
    return lowered(request)


def _request(
    path: str,
    notation: str | None,
    dialect: str | None,
    defines: Mapping[str, str] | None,
    classes: Path | None,
    alias: Path | None,
) -> Request:
    values = {name: str(value) for name, value in (defines or {}).items()}
    classes, alias = (None if each is None else os.fspath(each) for each in (classes, alias))
    return Request(path, notation, dialect, values, classes, alias)
