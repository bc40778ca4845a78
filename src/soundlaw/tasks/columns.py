"""What `apply` is to run: where the words come from, and an engine for each column of results."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from soundlaw.cli.options import Reading
from soundlaw.engines.auto import Engine
from soundlaw.errors import SoundlawError
from soundlaw.lexicon.text import STDIN


class Source(NamedTuple):
    """Words from a file, or else listed; and the engines to put them through, by column name."""

    path: str | None
    words: Sequence[str]
    engines: dict[str, Engine]


def described(engine: Engine) -> tuple[Sequence[str], str, list[dict[str, Any]]]:
    """Its declared dialects, the letters that its rules name, and its files. Parses only if it must."""
    if engine.machine:
        compiled = engine.machine._compiled
        return compiled.dialects, compiled.named, compiled.source
    from soundlaw.ir.facts import named_letters

    program = engine.cascade._program
    return program.dialects, "".join(named_letters(program)), engine.cascade._record


class Plan:
    def __init__(
        self,
        reading: Reading,
        path: str,
        kind: str,
        max_states: int,
        start: str | None,
        stop: str | None,
        stages: bool,
    ) -> None:
        self._reading, self._path, self._kind, self._max_states = reading, path, kind, max_states
        self._start, self._stop, self._stages = start, stop, stages
        self._machine = reading.machine_at(path)
        self._engine = cache(self._new_engine)
        # Any dialect shows which there are. One that is wanted is the likelier to be in the cache.
        wanted = self._engine(reading.dialect[0] if reading.dialect else None, None)
        self._first = wanted if wanted.machine else self._engine(None, None)
        declared, _, self.record = described(self._first)
        every = list(declared) if len(declared) > 1 else []
        self._dialects: Sequence[str | None] = (
            [None] if self._machine else reading.dialects(declared) or every or [None]
        )

    def _new_engine(self, dialect: str | None, span: tuple[int, int] | None) -> Engine:
        read = partial(self._reading.read, self._path, dialect, span)
        if self._kind == "interpreter" or (self._machine and not span):
            return Engine(read, self._kind, self._machine)
        from soundlaw.engines.cache import Entry

        entry = Entry(self._reading.requests(self._path, dialect, span), self._max_states)
        return Engine(read, self._kind, None if self._machine else entry.get(), entry, self._max_states)

    def sources(self, paths: Sequence[str], words: Sequence[str]) -> list[Source]:
        """With no words given, those that the rule file names, or else standard input."""
        if not paths and not words and self._may_name_words():
            feeds = [feed for dialect in self._dialects for feed in self._engine(dialect, None).cascade._program.feeds]
            if feeds and len(self._dialects) > 1:
                raise SoundlawError(
                    f"{self._path} has the tags {', '.join(map(str, self._dialects))}; choose one with --dialect"
                )
            if feeds:
                return [Source(feed.path, feed.words, self._columns([feed.dialect])) for feed in feeds]
        engines = self._columns(self._dialects)
        listed = [Source(None, words, engines)] if words else []
        return [*(Source(path, (), engines) for path in paths), *listed] or [Source(STDIN, (), engines)]

    def _may_name_words(self) -> bool:
        return not self._machine and (self._first.machine is None or self._first.machine._compiled.has_feeds)

    def _columns(self, dialects: Sequence[str | None]) -> dict[str, Engine]:
        columns = {}
        for dialect in dialects:
            for title, span in self._spans(dialect):
                name = " ".join(filter(None, [dialect if len(dialects) > 1 else "", title])) or "result"
                while name in columns:
                    name += "'"
                columns[name] = self._engine(dialect, span)
        return columns

    def _spans(self, dialect: str | None) -> list[tuple[str, tuple[int, int] | None]]:
        if not (self._start or self._stop or self._stages):
            return [("", None)]
        from soundlaw.ir.sections import locate, sections

        cascade = self._engine(dialect, None).cascade
        program, path = cascade._program, cascade._record[0]["path"]
        if program.links:
            raise SoundlawError("--from, --to and --stages work on one rule file, not on a chain")
        start = locate(program, self._start, path).start if self._start else 0
        stop = locate(program, self._stop, path).stop if self._stop else len(program.steps)
        if stop < start:
            raise SoundlawError(f"--to {self._stop} comes before --from {self._start}")
        if self._stages and not sections(program):
            raise SoundlawError(f"{path} has no headings or titles to mark its stages; use --to LINE, or `trace`")
        ends = [
            (title, steps.stop) for title, steps in sections(program) if self._stages and start <= steps.start < stop
        ]
        ends += [("", stop)] * (not ends or ends[-1][1] < stop)
        return [(title, (start, min(end, stop))) for title, end in ends]
