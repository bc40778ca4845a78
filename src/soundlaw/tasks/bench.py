"""The three engines timed on the same words, after checking that they agree."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

from soundlaw.cascade import Cascade
from soundlaw.errors import SoundlawError
from soundlaw.machine import Machine
from soundlaw.runtime.batch import joined

_PATIENCE = 1.0  # seconds for each slow engine
_KERNEL_WORDS = 200_000


class Timing(NamedTuple):
    """Seconds to compile, and seconds for a word. `pynini` is None if some rule has no transducer."""

    machine: Machine
    compiling: float
    interpreter: float
    pynini: float | None
    kernel: float
    compared: int

    @property
    def break_even(self) -> int | None:
        """The number of words from which compiling pays."""
        return math.ceil(self.compiling / (self.interpreter - self.kernel)) if self.interpreter > self.kernel else None


def _sample(words: list[str], run: Callable[[str], object]) -> tuple[float, list[object]]:
    """Seconds for a word, and the results, for as many words as patience allows."""
    results, started = [], perf_counter()
    for word in words:
        results.append(run(word))
        if perf_counter() - started > _PATIENCE:
            break
    return (perf_counter() - started) / len(results), results


def time_engines(cascade: Cascade, words: list[str], seed: int = 0, machine: Machine | None = None) -> Timing:
    started = perf_counter()
    machine = machine or cascade.compile(words)
    compiling = perf_counter() - started
    cascade._interpreter.interpret_all(words[:3], seed)  # its matchers are built on first use
    interpreter, expected = _sample(words, lambda word: cascade._interpreter.interpret_all([word], seed).results[0])
    found = machine._batches.words(words[: len(expected)], seed).results
    for word, ours, theirs in zip(words, found, expected, strict=False):
        if ours != theirs:
            raise SoundlawError(f"the engines disagree on {word!r}: {ours!r} and {theirs!r}; please report this")
    text = joined(words) * math.ceil(_KERNEL_WORDS / len(words) if not machine.interpreted_rules else 1)
    kernel = min(_sample([""], lambda _: machine._batches.block(text, seed))[0] for _ in range(3)) / text.count(b"\n")
    pairs = {word: result for word, result in zip(words, found, strict=False) if result and word.split() == [word]}
    return Timing(machine, compiling, interpreter, _bare(machine, pairs), kernel, len(expected))


def _bare(machine: Machine, results: dict[str, str]) -> float | None:
    if machine.interpreted_rules or not results:
        return None
    lattices = machine._lattices

    def run(word: str) -> object:
        lattice = lattices.results(word)
        # With no path, the word is one that the machine leaves to the interpreter.
        return (
            lattice.paths(input_token_type="utf8", output_token_type="utf8").ostring()
            if lattice.num_states()
            else results[word]
        )

    seconds, found = _sample(list(results), run)
    for (word, result), form in zip(results.items(), found, strict=False):
        if form != result and not machine._compiled.chance:
            raise SoundlawError(f"OpenFst gives {form!r} for {word!r}, and the kernel {result!r}; please report this")
    return seconds
