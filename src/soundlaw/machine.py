"""A compiled cascade."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from soundlaw.common.batch import Batch
from soundlaw.errors import SoundlawError, WordError
from soundlaw.runtime import artifact
from soundlaw.runtime.artifact import Compiled, InterpretedRule
from soundlaw.runtime.batch import Batches
from soundlaw.runtime.route import Route

if TYPE_CHECKING:
    import pynini

    from soundlaw.cascade import Cascade
    from soundlaw.compiler.build import Build, Progress
    from soundlaw.compiler.queries.lattice import Lattices


class Machine:
    """Get one from `Cascade.compile` or `soundlaw.load`. It can be pickled, and shared between threads."""

    def __init__(self, compiled: Compiled, cascade: Cascade | None = None, build: Build | None = None) -> None:
        self._compiled = compiled
        self._known_cascade, self._build = cascade, build
        self._why_not_whole: str | None = None
        self._route = Route(compiled, self._interpret_step)
        self._batches = Batches(self._route, compiled.spaces, self._interpret)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bytes, (b"".join(artifact.serialised(self._compiled._replace(whole=None))),)

    @property
    def interpreted_rules(self) -> list[InterpretedRule]:
        """The rules that no transducer holds, each with `path`, `line`, `text` and `reason`."""
        return [leg for leg in self._compiled.route if isinstance(leg, InterpretedRule)]

    def apply(self, word: str, seed: int = 0) -> str:
        """The same as `Cascade.interpret`."""
        return self.apply_all([word], seed)[0]

    def apply_all(self, words: Iterable[str], seed: int = 0) -> list[str]:
        """Each word's result. Raises WordError for the first that has none."""
        batch = self._batches.words(list(words), seed)
        if batch.failures:
            raise batch.failures[min(batch.failures)]
        report_fallback(batch.interpreted)
        return batch.results

    def outcomes(self, word: str) -> dict[str, float]:
        """Every result with its probability, likeliest first."""
        from soundlaw.engines.outcomes import likeliest

        return likeliest(self, word, None)

    def ancestors(self, word: str, shape: str | None = None, limit: int = 1000) -> list[str]:
        """Up to `limit` inputs that can give the word, shortest first. `shape` is a regular expression that
        each must match as a whole."""
        from soundlaw.compiler.queries.ancestors import ancestors

        return ancestors([(self._lattices, word)], shape, limit)[0]

    def transducers(self) -> list[pynini.Fst]:
        """The stages, in order. Composed, they are the cascade, less its `interpreted_rules`."""
        return [stage.copy() for stage in self._lattices.stages]

    def save(self, path: str | os.PathLike[str]) -> None:
        """As one transducer if the name ends in .fst; as its stages if in .far; else, as one if it fits."""
        from soundlaw.common.files import replacing

        ending, whole = os.path.splitext(path)[1].lower(), None
        if ending != ".far" and (reason := self._compose()) is None:
            whole = self._compiled.whole
        elif ending == ".fst":
            raise SoundlawError(f"cannot write {path}: {reason}; save the stages as a .far instead")
        with replacing(os.fspath(path)) as file:
            file.writelines(artifact.serialised(self._compiled._replace(whole=whole)))

    def _compose(self, progress: Progress | None = None) -> str | None:
        """Make the one transducer, or say why there can be none."""
        if self._compiled.whole is None and self._why_not_whole is None:
            from soundlaw.compiler.build import Build, NotOneTransducer
            from soundlaw.compiler.inventory import Inventory

            was = self._compiled
            inventory = Inventory(frozenset(was.letters), frozenset(was.barred), was.witnesses)
            build = self._build or Build(self._cascade._program, inventory, was.max_states)
            try:
                self._compiled = was._replace(whole=build.whole(progress))
            except NotOneTransducer as error:
                self._why_not_whole = str(error)
        return self._why_not_whole

    @property
    def _cascade(self) -> Cascade:
        if self._known_cascade is None:
            from soundlaw.cascade import replay

            try:
                self._known_cascade = replay(self._compiled.source)
            except (TypeError, AttributeError):
                raise artifact.damaged("the machine's copy of its rules") from None
        return self._known_cascade

    @cached_property
    def _lattices(self) -> Lattices:
        from soundlaw.compiler.queries.lattice import Lattices

        return Lattices(self._compiled)

    def _interpret(self, lines: list[str], seed: int) -> Batch:
        batch = self._cascade._interpreter.interpret_all(lines, seed)
        return batch._replace(interpreted=len(lines) - len(batch.failures))

    def _interpret_step(
        self, index: int, words: list[tuple[str, ...]], dice: list[int]
    ) -> list[tuple[str, ...] | WordError]:
        interpreter = self._cascade._interpreter
        return interpreter.run([interpreter.steps[index]], words, dice)


def report_fallback(interpreted: int) -> None:
    if interpreted:
        import logging

        logging.getLogger("soundlaw").warning("soundlaw: %s", fallback_note(interpreted))


def fallback_note(count: int) -> str:
    words = "1 word was" if count == 1 else f"{count:,} words were"
    return f"{words} outside the machine's inventory and went to the interpreter"


def _opened(compiled: Compiled, path: str) -> Machine:
    try:
        return Machine(compiled)
    except (ValueError, TypeError, KeyError):
        raise artifact.damaged(path) from None


def _from_bytes(data: bytes) -> Machine:
    return _opened(artifact.parsed(memoryview(data), "the pickle"), "the pickle")


def load(path: str | os.PathLike[str]) -> Machine:
    """Open a file that `Machine.save` or `soundlaw compile` wrote. Needs neither the rule file nor pynini."""
    return _opened(artifact.read(os.fspath(path)), os.fspath(path))
