"""`apply` at work: blocks of a plain list straight through the kernel, or rows through a Writer."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice
from typing import BinaryIO, TypeVar

from soundlaw.cli.options import Reading
from soundlaw.cli.terminal import counted, note
from soundlaw.engines.auto import Engine
from soundlaw.errors import SoundlawError, WordError
from soundlaw.lexicon.output import Cell, Record, Style, Writer
from soundlaw.lexicon.respelling import Speller
from soundlaw.lexicon.tables import BLANKS, Row, Table, listed, open_table
from soundlaw.lexicon.text import STDIN, Lines, shown, word_blocks
from soundlaw.machine import fallback_note
from soundlaw.runtime.batch import Block
from soundlaw.runtime.native import NATIVE
from soundlaw.tasks.columns import Source, described

Job = TypeVar("Job")
Done = TypeVar("Done")
_LEFT_OUT = "(all others)"


def in_order(work: Callable[[Job], Done], jobs: Iterable[Job], threads: int) -> Iterator[Done]:
    """Only a few jobs are ever in hand, so memory stays flat. A lone job starts no threads."""
    jobs = iter(jobs)
    yield from map(work, islice(jobs, 1) if threads > 1 else jobs)
    if (second := next(jobs, None)) is None:
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        waiting = deque([pool.submit(work, second)])
        for job in jobs:
            waiting.append(pool.submit(work, job))
            if len(waiting) > min(2 * threads, 64):
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


class Run:
    def __init__(self, reading: Reading, seed: int, threads: int, top: int | None, *, lists: bool, best: bool) -> None:
        self._reading, self._seed, self._threads = reading, seed, threads
        self._top, self._lists, self._best = top, lists, best
        self.failed = self._interpreted = 0

    def apply(self, source: Source, style: Style, file: BinaryIO) -> None:
        engine, *others = source.engines.values()
        speller = Speller(*described(engine)[1:], self._reading.normalize)
        layout, path = self._reading.layout, source.path
        is_bare = style._replace(format=style.format or "plain", raw_cells=False) == Style("plain")
        if path and is_bare and not (others or self._lists or self._best or layout.is_table(path)):
            self._stream(path, engine, speller, file)
            return
        table = open_table(path, layout) if path else listed("--word", [(1, list(source.words))])
        if self._lists and len(table.chosen) > 1:
            raise SoundlawError("--outcomes takes one column of words")
        writer = Writer(table, self._names(table, list(source.engines)), self._settled(style, table))
        for rows in table.batches:
            lines = [row.line for row in rows]
            columns = [speller.words([row.cell(at) for row in rows], table.name, lines) for at in table.chosen]
            make = self._outcome_records if self._lists else self._records
            file.write(
                writer.text(list(make(table.name, rows, columns, source.engines))).encode("utf-8", "surrogateescape")
            )
            file.flush()

    def report(self, sources: list[Source]) -> None:
        machines = [engine.machine for source in sources for engine in source.engines.values() if engine.machine]
        for rule in dict.fromkeys(rule[:4] for machine in machines for rule in machine.interpreted_rules):
            note(f"{rule[0]}:{rule[1]}: note: this rule is interpreted, since it {rule[3]}")
        if self._interpreted:
            note(f"note: {fallback_note(self._interpreted)}")
        if machines and not NATIVE:
            note("note: soundlaw was installed without a C compiler, so its kernel runs in Python, which is slower")
        if self.failed:
            note(f"{counted(self.failed, 'word')} failed")

    def _fail(self, name: str, line: int, error: WordError) -> None:
        self.failed += 1
        note(f"{name}:{line}: {error}")

    def _stream(self, path: str, engine: Engine, speller: Speller, file: BinaryIO) -> None:
        @cache
        def fills_blanks() -> bool:
            return engine.block(b"\n", self._seed)[:2] != (b"\n", {})

        def work(lines: Lines) -> tuple[Lines, Block]:
            block = engine.block(speller.block(lines, shown(path)), self._seed)
            return lines, _blanks_kept(lines.text, block) if fills_blanks() else block

        is_typed = path == STDIN and sys.stdin.isatty()
        for lines, block in in_order(work, word_blocks(path, self._reading.encoding), 1 if is_typed else self._threads):
            file.write(block.text)
            file.flush()
            self._interpreted += block.interpreted
            for index, error in block.failures.items():
                self._fail(shown(path), lines.first + index, error)

    def _names(self, table: Table, engines: list[str]) -> list[str]:
        if self._lists:
            return [*["dialect"] * (len(engines) > 1), "result", "probability"]
        if len(table.chosen) == 1:
            return engines
        headings = dict(enumerate(table.header or []))
        return [f"{headings.get(at) or at + 1} {name}" for at in table.chosen for name in engines]

    def _settled(self, style: Style, table: Table) -> Style:
        """A table keeps its own format, and a list of outcomes says whose each is."""
        if not style.format and table.separator not in (None, BLANKS) and not style.width:
            style = style._replace(
                format="tsv" if table.separator == "\t" else "csv", joiner=style.joiner or table.separator
            )
        elif self._lists and style.format in ("", "plain"):
            style = style._replace(format="pairs", joiner=style.joiner or "\t")
        elif not style.format:
            style = style._replace(format="pairs" if table.separator else "plain")
        if style.format in ("csv", "tsv") and (len(style.joiner or ",") > 1 or style.joiner in ('"', "\n", "\r")):
            raise SoundlawError(
                f"{style.format} joins cells by one character, not {style.joiner!r}; try --format pairs"
            )
        return style

    def _records(
        self, name: str, rows: list[Row], columns: list[list[str]], engines: dict[str, Engine]
    ) -> Iterable[Record]:
        results = [self._results(name, rows, words, engine) for words in columns for engine in engines.values()]
        return zip(rows, zip(*results, strict=True), strict=True)

    def _results(self, name: str, rows: list[Row], words: list[str], engine: Engine) -> list[Cell]:
        if self._best:
            return [next(iter(forms), None) for forms in self._outcomes(name, rows, words, engine, 1)]
        batch = engine.words(words, self._seed)
        results: list[Cell] = [result if word else "" for word, result in zip(words, batch.results, strict=True)]
        self._interpreted += batch.interpreted
        for index, error in batch.failures.items():
            if words[index]:
                results[index] = None
                self._fail(name, rows[index].line, error)
        return results

    def _outcomes(
        self, name: str, rows: list[Row], words: list[str], engine: Engine, top: int | None
    ) -> Iterator[dict[str, float]]:
        from soundlaw.engines.outcomes import likeliest

        machine = engine.compiled(words)
        for row, word in zip(rows, words, strict=True):
            try:
                if not word:
                    yield {"": 1.0}
                else:
                    yield (
                        likeliest(machine, word, top)
                        if machine
                        else dict(islice(engine.cascade.outcomes(word).items(), top))
                    )
            except SoundlawError as error:
                self._fail(name, row.line, error if isinstance(error, WordError) else WordError(str(error), word))
                yield {}

    def _outcome_records(
        self, name: str, rows: list[Row], columns: list[list[str]], engines: dict[str, Engine]
    ) -> Iterator[Record]:
        found = [self._outcomes(name, rows, columns[0], engine, self._top) for engine in engines.values()]
        for row, *spreads in zip(rows, *found, strict=True):
            for dialect, forms in zip(engines, spreads, strict=True):
                left_out = 1 - sum(forms.values())
                cells: list[tuple[Cell, Cell]] = [*forms.items()] or [(None, None)]
                if forms and left_out > 1e-12:
                    cells.append((_LEFT_OUT if len(forms) == self._top else "(fails)", left_out))
                yield from ((row, [*[dialect] * (len(engines) > 1), *each]) for each in cells)


def _blanks_kept(text: bytes, block: Block) -> Block:
    """A blank line is no word, even for rules that make something of the empty word."""
    if not text.startswith(b"\n") and b"\n\n" not in text:
        return block
    words = text.split(b"\n")
    results = (word and result for word, result in zip(words, block.text.split(b"\n"), strict=False))
    return Block(
        b"\n".join(results),
        {at: error for at, error in block.failures.items() if words[at]},
        block.interpreted,
    )
