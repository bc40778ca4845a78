"""Rules and a dictionary while they are being edited: what is known of them, and the work that keeps it current."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from soundlaw.errors import SoundlawError
from soundlaw.lexicon.tables import Layout
from soundlaw.tasks.live import errands
from soundlaw.tasks.live.dictionary import Dictionary, read_dictionary
from soundlaw.tasks.live.documents import Document, Stamp, stamp
from soundlaw.tasks.live.drafts import Draft, Notes, Outline, Problem, Refusal, outline
from soundlaw.tasks.live.lines import line_map
from soundlaw.tasks.live.questions import applied
from soundlaw.tasks.live.results import Results
from soundlaw.tasks.live.workers import Worker

_PAUSE = 0.04  # seconds without a keystroke, before the rules are run
_LONG_PAUSE = 0.8  # and after that, before they are checked


class Crew:
    """A worker for each kind of work, so that none waits for a slower kind."""

    def __init__(self) -> None:
        self.table = Worker(keeps_spare=True)
        self.details = Worker()
        self.background = Worker(is_urgent=False)
        self.errands = Worker(is_urgent=False)

    def close(self) -> None:
        for worker in (self.table, self.details, self.background, self.errands):
            worker.close()


class WordFile(NamedTuple):
    path: str
    layout: Layout = Layout()
    attested: str | None = None


class Session:
    """Whoever changes anything here calls `refresh`. The `watchers` are called whenever there is more to show.

    results      of the last text that had no errors
    saved        of the text as saved, if it has none
    errors       of the last text that was read
    is_current   whether `results` and `errors` are complete, for the text and the words as they stand
    is_checked   whether `check` has had its say too
    in_view      the rows to run first
    trouble      why a file that has changed cannot be read
    """

    def __init__(self, draft: Draft, words: WordFile | None, crew: Crew, *, is_example: bool = False) -> None:
        self._draft, self.words, self.crew, self.is_example = draft, words, crew, is_example
        self.document = Document(draft.path, draft.request.encoding)
        self._stamps: dict[str, Stamp] = {}  # of the other files that the rules read
        self._words_stamp: Stamp = None
        self._word_notes: list[Problem] = []
        self.dictionary = self._filed = Dictionary()
        self.added = ""
        self._read_words()
        self.results: Results | None = None
        self.saved: Results | None = None
        self.errors: list[Problem] = []
        self.is_current = self.is_checked = False
        self.in_view: Sequence[int] = ()
        self.trouble = ""
        self.watchers: list[Callable[[], None]] = []
        self._erring_text = self._checked_text = ""
        self._counted: Results | None = None
        self._findings: list[Problem] = []
        self._work: asyncio.Task[None] | None = None

    # What the user does

    def edit(self, text: str) -> None:
        self.document.text = text
        self.refresh()

    def add_words(self, text: str) -> None:
        """In place of those added before."""
        self.added, self.dictionary = text, self._filed.with_added(text)
        self.refresh()

    def settle(self, *, keep_mine: bool) -> None:
        self.document.settle(keep_mine=keep_mine)
        self.refresh()

    def contest(self) -> None:
        """The user has typed over a text that had just been replaced, and so has not seen the file's."""
        self.document.is_contested = True
        self._tell()

    @property
    def can_save_words(self) -> bool:
        return not self.is_example and self.dictionary.can_append

    @property
    def is_unsaved(self) -> bool:
        return self.document.is_unsaved or self.dictionary.added > 0

    def save(self) -> None:
        """The rules; and the added words, if their file can take them. Raises SoundlawError."""
        if self.is_example:
            raise SoundlawError("an example is never written to; download the rules instead")
        try:
            self.document.save()
            if self.words and self.dictionary.added and self.can_save_words:
                self._read_words()  # its columns may just have changed
                self.dictionary.append_to(self.words.path, self.words.layout.encoding)
                self.added = ""
                self._read_words()
        finally:
            self.refresh()

    async def table(self, with_stages: bool) -> errands.File:
        results = self._current_results()
        return await self.crew.errands.call(errands.table, results.draft, results.outline, self.dictionary, with_stages)

    async def machine(self, dialect: str) -> errands.File:
        draft = self._current_results().draft
        return await self.crew.errands.call(errands.machine, draft, dialect, self.dictionary.words)

    def _current_results(self) -> Results:
        """A file must not pass for the work of rules that are not those in view."""
        if self.results is None or self.results.draft != self._draft.with_text(self.document.text):
            raise SoundlawError("mend the errors first" if self.errors else "the rules are still being read; try again")
        return self.results

    # What other programs do

    def follow_files(self) -> None:
        """To be called now and then."""
        try:
            has_changed, trouble = self._follow_files(), ""
        except SoundlawError as error:
            has_changed, trouble = False, str(error)
        if has_changed or trouble != self.trouble:
            self.trouble = trouble
            self.refresh()

    def _follow_files(self) -> bool:
        """One file at a time, so that none that cannot be read hides a change to another."""
        if self.document.follow_file():
            return True
        stamps = {path: stamp(path) for path in self._stamps}
        if stamps != self._stamps:
            self._stamps, self._draft = stamps, self._draft._replace(edition=self._draft.edition + 1)
            return True
        if self.words and stamp(self.words.path) != self._words_stamp:
            self._read_words()
            return True
        return False

    def _read_words(self) -> None:
        if self.words:
            (path, layout, attested), notes, known = self.words, Notes(), stamp(self.words.path)
            self._filed = read_dictionary(path, layout, attested, notes)
            self._words_stamp, self._word_notes = known, notes.problems
        self.dictionary = self._filed.with_added(self.added)

    def _fit_words(self, rules: Outline) -> None:
        """As for `apply`, the rules have a say in how a list is read; and, if none is given, may have their own."""
        if self.words is None and rules.words != self._filed.words:
            self._filed = Dictionary(rows=[[word] for word in rules.words])
        elif self.words and rules.signs != self.words.layout.letters:
            self.words = self.words._replace(layout=self.words.layout._replace(letters=rules.signs))
        else:
            return
        self._read_words()
        self._follow_dictionary()

    def _follow_dictionary(self) -> None:
        self.results = self.results and self.results.of(self.dictionary)
        self.saved = self._known(self._draft.with_text(self.document.saved))

    # What is known, by the lines of the text as it stands

    def line_now(self, line: int) -> int | None:
        """Where a line of the results' text has gone."""
        return line_map(self.results.draft.text, self.document.text).get(line) if self.results else None

    @property
    def notation(self) -> str | None:
        return self.results.outline.notation if self.results else self._draft.request.notation

    def counts(self) -> dict[int, int]:
        """How many words each rule changes, as of the last results that were complete."""
        if self._counted is None:
            return {}
        places = line_map(self._counted.draft.text, self.document.text)
        return {places[line]: words for line, words in self._counted.counts().items() if line in places}

    def rule_at(self, line: int) -> int | None:
        """The line, in the results' text, of the rule that this line starts; or continues, by being indented."""
        rules = {self.line_now(rule): rule for rule in self.results.outline.rules} if self.results else {}
        lines = self.document.text.split("\n")[:line]
        start = max((at for at in rules if at and at <= len(lines)), default=0)
        if start and all(_indent(text) > _indent(lines[start - 1]) for text in lines[start:]):
            return rules[start]
        return None

    def problems(self) -> list[Problem]:
        """The errors, if there are any; else the findings."""
        if self.errors:
            return self._moved(self.errors, self._erring_text)
        found = self._word_notes + self._moved(self._findings, self._checked_text)
        if self.results:
            remarks = self._moved(self.results.outline.problems, self.results.draft.text)
            # `check` repeats them, and may add the dialect.
            found += [new for new in remarks if not any(_repeats(old, new) for old in found)]
        return sorted(found, key=lambda problem: problem.line)

    def _moved(self, problems: list[Problem], text: str) -> list[Problem]:
        """Leaving out those whose line has been altered since."""
        old, new = text.split("\n"), self.document.text.split("\n")
        kept = {a: b for a, b in line_map(text, self.document.text).items() if old[a - 1] == new[b - 1]} | {0: 0}
        placed = [each._replace(line=min(each.line, len(old))) for each in problems]
        return [each._replace(line=kept[each.line]) for each in placed if each.line in kept]

    # The work

    def refresh(self) -> None:
        """Start again on whatever is out of date, and drop the work in hand."""
        self.stop()
        self._follow_dictionary()
        self.is_current = self.is_checked = False
        self._work = asyncio.create_task(self._bring_up_to_date())
        self._tell()

    def start(self) -> None:
        if self._work is None:
            self.refresh()

    def stop(self) -> None:
        if self._work:
            self._work.cancel()

    def _tell(self) -> None:
        for watcher in list(self.watchers):
            watcher()

    def _known(self, draft: Draft) -> Results | None:
        return next(
            (each.of(self.dictionary) for each in (self.results, self.saved) if each and each.draft == draft), None
        )

    async def _bring_up_to_date(self) -> None:
        await asyncio.sleep(_PAUSE)
        draft = self._draft.with_text(self.document.text)
        try:
            await self._run(draft)
        except SoundlawError as error:
            self.errors, self._erring_text = [Problem("error", str(error))], draft.text
        self.is_current = True
        self._tell()
        try:
            await self._run_saved()
            await self._check(draft)
        except SoundlawError as error:
            self._findings = [Problem("note", f"the rules could not be checked: {error}")]
        self.is_checked = True
        self._tell()

    async def _run(self, draft: Draft) -> None:
        """The last good results stay until the rows in view have new ones."""
        found = self._known(draft) or await self._start(draft, self.crew.table)
        if isinstance(found, Results):
            self._fit_words(found.outline)
            self.errors, results = [], found.of(self.dictionary)
        else:
            self.errors, self._erring_text = found.errors, draft.text
            self._tell()
            if self.results is None:
                return
            results = self.results
        while missing := results.missing():
            wanted = results.missing(self.in_view)
            await self._run_block(results, (wanted or missing)[0], self.crew.table)
            if len(missing) > 1 and not results.missing(self.in_view) and (wanted or results is not self.results):
                self.results = results
                self._tell()
        self.results = self._counted = results

    async def _run_saved(self) -> None:
        draft = self._draft.with_text(self.document.saved)
        saved = self._known(draft) or await self._start(draft, self.crew.background)
        if isinstance(saved, Results):
            self.saved = saved
            while missing := saved.missing(self.in_view) or saved.missing():
                await self._run_block(saved, missing[0], self.crew.background)
            self._tell()

    async def _check(self, draft: Draft) -> None:
        if not self.errors:
            await asyncio.sleep(_LONG_PAUSE)
            name = os.path.basename(self.words.path) if self.words else "the words"
            self._findings = await self.crew.background.call(errands.findings, draft, self.dictionary.words, name)
            self._checked_text = draft.text

    async def _start(self, draft: Draft, worker: Worker) -> Results | Refusal:
        found = await worker.call(outline, draft, self.notation)
        self._stamps = {path: stamp(path) for path in found.paths} | self._stamps
        return Results(draft, found, self.dictionary) if isinstance(found, Outline) else found

    async def _run_block(self, results: Results, start: int, worker: Worker) -> None:
        words, attested = results.inputs(start)
        results.blocks[start] = await worker.call(applied, results.draft, words, start, attested)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip()) if line.strip() else 0


def _repeats(finding: Problem, remark: Problem) -> bool:
    return finding.line == remark.line and finding.message.startswith(remark.message)
