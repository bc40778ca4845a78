"""Words from a file to their results: read, respelt, put through an engine, and written."""

from __future__ import annotations

import sys
from collections.abc import Generator, Iterator, Sequence
from functools import cache

from soundlaw.common.threads import in_order
from soundlaw.common.wording import counted
from soundlaw.engines.auto import Engine
from soundlaw.engines.compiled import fallback_note
from soundlaw.errors import SoundlawError, WordError
from soundlaw.lexicon.output import Cell, Record, Style, Writer
from soundlaw.lexicon.tables import Layout, Row, Table, listed, open_table
from soundlaw.lexicon.text import STDIN, Lines, estimated_lines, shown, word_blocks
from soundlaw.runtime.batch import Block
from soundlaw.runtime.native import NATIVE
from soundlaw.tasks.jobs import Job, Options
from soundlaw.tasks.rules import RuleFiles

_LEFT_OUT, _FAILS = "(all others)", "(fails)"


class Application:
    """`failed` counts the words without a result so far. The rules' listener is told of each."""

    def __init__(self, rules: RuleFiles, layout: Layout, options: Options) -> None:
        self._rules, self._layout, self._options = rules, layout, options
        self.failed = 0

    def output(self, jobs: Sequence[Job], style: Style) -> Generator[bytes]:
        """The results in pieces, as they come."""
        for job in jobs:
            expected = estimated_lines(job.path) if job.path else len(job.words)
            for engine in job.engines:
                engine.lines_ahead = expected
            yield from self._job(job, style)
        for message in _notes(list(dict.fromkeys(engine for job in jobs for engine in job.engines))):
            self._rules.listener.note(message)
        if self.failed:
            self._rules.listener.note(f"{counted(self.failed, 'word')} failed")

    def _job(self, job: Job, style: Style) -> Iterator[bytes]:
        is_one_draw = len(job.engines) == 1 and not (self._options.outcomes or self._options.best)
        if job.path and is_one_draw and style.is_bare and not self._layout.is_table(job.path):
            return self._plain_list(job.path, job.engines[0])
        table = open_table(job.path, self._layout) if job.path else listed("--word", [(1, list(job.words))])
        return self._table(table, job, style)

    def _fail(self, name: str, line: int, error: WordError) -> None:
        self.failed += 1
        self._rules.listener.failure(f"{name}:{line}: {error}")

    # A plain list goes through as blocks of bytes, never cut into words.

    def _plain_list(self, path: str, engine: Engine) -> Iterator[bytes]:
        seed, speller = self._options.seed, self._rules.speller()

        @cache
        def fills_blanks() -> bool:
            block = engine.block(b"\n", seed)
            return block.text != b"\n" or bool(block.failures)

        def work(lines: Lines) -> tuple[Lines, Block]:
            block = engine.block(speller.block(lines, shown(path)), seed)
            return lines, _blanks_kept(lines.text, block) if fills_blanks() else block

        is_typed = path == STDIN and sys.stdin is not None and sys.stdin.isatty()
        blocks = word_blocks(path, self._layout.encoding)
        for lines, block in in_order(work, blocks, 1 if is_typed else self._options.threads):
            yield block.text
            for index, error in sorted(block.failures.items()):
                self._fail(shown(path), lines.first + index, error)

    # Anything else goes as rows.

    def _table(self, table: Table, job: Job, style: Style) -> Iterator[bytes]:
        lists, speller = self._options.outcomes, self._rules.speller()
        if lists and len(table.chosen) > 1:
            raise SoundlawError("--outcomes takes one column of words")
        writer = Writer(table, self._headings(table, job.names), style.settled(table, lists_outcomes=lists))
        for rows in table.batches:
            lines = [row.line for row in rows]
            columns = [speller.words([row.cell(at) for row in rows], table.name, lines) for at in table.chosen]
            if lists:
                records = list(self._outcome_records(table.name, rows, columns[0], job))
            else:
                results = [cells for words in columns for cells in self._results(table.name, rows, words, job)]
                records = list(zip(rows, zip(*results, strict=True), strict=True))
            yield writer.text(records).encode("utf-8", "surrogateescape")

    def _headings(self, table: Table, names: list[str]) -> list[str]:
        if self._options.outcomes:
            return ["dialect", "result", "probability"] if len(names) > 1 else ["result", "probability"]
        if len(table.chosen) == 1:
            return names
        headings = dict(enumerate(table.header or []))
        return [f"{headings.get(at) or at + 1} {name}" for at in table.chosen for name in names]

    def _results(self, name: str, rows: list[Row], words: list[str], job: Job) -> Iterator[list[Cell]]:
        """Each column of results. A word that fails at one stage is reported once."""
        if self._options.best:
            for engine in job.engines:
                yield [next(iter(forms), None) for forms in self._outcomes(name, rows, words, engine, 1)]
            return
        for columns in job.dialects:
            failures: dict[int, WordError] = {}
            for batch in columns.batches(words, self._options.seed):
                cells: list[Cell] = [result if word else "" for word, result in zip(words, batch.results, strict=True)]
                for index, error in batch.failures.items():
                    if words[index]:
                        cells[index] = None
                        failures.setdefault(index, error)
                yield cells
            for index, error in sorted(failures.items()):
                self._fail(name, rows[index].line, error)

    def _outcomes(
        self, name: str, rows: list[Row], words: list[str], engine: Engine, top: int | None
    ) -> Iterator[dict[str, float]]:
        for row, word, found in zip(rows, words, engine.outcomes(words, top), strict=True):
            if not word:
                yield {"": 1.0}
            elif isinstance(found, WordError):
                self._fail(name, row.line, found)
                yield {}
            else:
                yield found

    def _outcome_records(self, name: str, rows: list[Row], words: list[str], job: Job) -> Iterator[Record]:
        top = self._options.top
        labels = [(label,) for label in job.names] if len(job.names) > 1 else [()]
        found = [self._outcomes(name, rows, words, engine, top) for engine in job.engines]
        for row, *spreads in zip(rows, *found, strict=True):
            for label, forms in zip(labels, spreads, strict=True):
                for form, p in forms.items():
                    yield row, (*label, form, p)
                if not forms:
                    yield row, (*label, None, None)
                elif (left_out := 1 - sum(forms.values())) > 1e-12:
                    yield row, (*label, _LEFT_OUT if len(forms) == top else _FAILS, left_out)


def _notes(engines: list[Engine]) -> Iterator[str]:
    """Every way in which the run was slower than it might have been."""
    machines = [engine.machine for engine in engines if engine.machine]
    for rule in (rule for machine in machines for rule in machine.interpreted_rules):
        yield f"{rule.path}:{rule.line}: note: this rule is interpreted, since it {rule.reason}"
    if outside := sum(engine.outside for engine in engines):
        yield fallback_note(outside)
    if machines and not NATIVE:
        yield "note: soundlaw was installed without a C compiler, so its kernel runs in Python, which is slower"


def _blanks_kept(text: bytes, block: Block) -> Block:
    """A blank line is no word, even for rules that make something of the empty word."""
    if not text.startswith(b"\n") and b"\n\n" not in text:
        return block
    words = text.split(b"\n")
    results = (result if word else b"" for word, result in zip(words, block.text.split(b"\n"), strict=False))
    return Block(b"\n".join(results), {at: error for at, error in block.failures.items() if words[at]})
