"""Choosing between the interpreter and a machine, as the words arrive.

Whatever the machine at hand cannot take (everything, while there is none) is work for the interpreter. When
that work, done and in sight, would take longer than compiling for it, the engine compiles. And it gives a
compilation up once that has taken longer than the work. So it never takes much over twice the better time.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from importlib.util import find_spec
from time import perf_counter
from typing import TYPE_CHECKING

from soundlaw import limits
from soundlaw.common.batch import Batch
from soundlaw.machine import Machine
from soundlaw.runtime.batch import Batches, Block, joined, parted

if TYPE_CHECKING:
    from soundlaw.cascade import Cascade
    from soundlaw.engines.cache import Entry

ENGINES = ("auto", "fst", "interpreter")
_TRIAL_WORDS = 40
# Compiling takes about this long, in seconds: to load OpenFst, and for each node of the IR.
_START_UP, _PER_NODE = 0.25, 0.0005
_MOST_COMPILATIONS = 4


class _TakesTooLong(Exception):
    pass


class Engine:
    """For a compiled machine, or for the cascade that `read` returns when it is first needed.

    So a cached machine spares even the parsing. With no `cache`, it never compiles. Threads can share it.
    """

    def __init__(
        self,
        read: Callable[[], Cascade],
        kind: str,
        machine: Machine | None,
        cache: Entry | None = None,
        max_states: int = limits.STATES,
    ) -> None:
        self._read, self._kind, self._cache, self._max_states = read, kind, cache, max_states
        self.machine = None if kind == "interpreter" else machine
        self._cascade: Cascade | None = None
        self._lock = threading.RLock()
        self._spent = 0.0  # by the interpreter, since the last compilation
        self._given_up = 0.0  # how long the last compilation had run when it was given up
        may_compile = cache is not None and (kind == "fst" or (kind == "auto" and find_spec("pynini") is not None))
        self._compilations = _MOST_COMPILATIONS * may_compile

    @property
    def cascade(self) -> Cascade:
        if self._cascade is None:
            self._cascade = self._read()
        return self._cascade

    def words(self, lines: list[str], seed: int) -> Batch:
        if self.machine is None:
            return self._rescue(lines, seed, None)
        return self._batches(self.machine).words(lines, seed)

    def block(self, text: bytes, seed: int) -> Block:
        if self.machine is None:
            batch = self.words(parted(text), seed)
            return Block(joined(batch.results), *batch[1:])
        return self._batches(self.machine).block(text, seed)

    def compiled(self, words: list[str]) -> Machine | None:
        """A machine whose inventory has the words' letters, if one can be had."""
        if self._compilations and (
            self.machine is None or not set(self.machine._compiled.letters) >= set("".join("".join(words).split()))
        ):
            self._compile(words, None)
        return self.machine

    def _batches(self, machine: Machine) -> Batches:
        return Batches(machine._route, machine._compiled.spaces, lambda lines, seed: self._rescue(lines, seed, machine))

    def _rescue(self, lines: list[str], seed: int, tried: Machine | None) -> Batch:
        with self._lock:
            if self.machine is tried and self._compilations:
                self._consider_compiling(lines, seed)
            if self.machine is not tried:
                return self.words(lines, seed)
            started = perf_counter()
            batch = self.cascade._interpreter.interpret_all(lines, seed)
            self._spent += perf_counter() - started
            return batch._replace(interpreted=len(lines) - len(batch.failures)) if tried else batch

    def _consider_compiling(self, lines: list[str], seed: int) -> None:
        if self._kind == "fst" and self.machine is None:
            self._compile(lines, None)
            return
        if len(lines) <= _TRIAL_WORDS and self._spent < _START_UP:
            return
        self.cascade._interpreter.interpret_all(lines[:3], seed)  # its matchers are built on first use
        started, trial = perf_counter(), lines[:: 1 + len(lines) // _TRIAL_WORDS]
        succeeded = len(trial) - len(self.cascade._interpreter.interpret_all(trial, seed).failures)
        if not succeeded and self.machine:  # no machine has a path for these
            return
        work = self._spent + (perf_counter() - started) / max(len(trial), 1) * len(lines)
        if work > max(_START_UP + _PER_NODE * self.cascade._size, 2 * self._given_up):
            # A full block suggests that many more are to come.
            self._compile(lines, None if len(lines) > 20_000 else work)

    def _compile(self, words: list[str], patience: float | None) -> None:
        started = perf_counter()

        def watch(task: str, done: int, total: int) -> None:
            if patience is not None and perf_counter() - started > patience and task == "compiling rules":
                raise _TakesTooLong

        known = [*self.machine._compiled.witnesses, *self.machine._compiled.letters] if self.machine else []
        try:
            self.machine = self.cascade._compile([*words, *known], self._max_states, watch)
        except _TakesTooLong:
            self._given_up = perf_counter() - started
            return
        self._compilations -= 1
        self._spent = 0.0
        if self._cache:
            self._cache.put(self.machine)
