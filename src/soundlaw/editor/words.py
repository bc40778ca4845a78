"""The table of words, with the choice of which to show."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from nicegui import ui

from soundlaw.editor.widgets import Cell, Column, Grid, box, field
from soundlaw.tasks.live.dictionary import Dictionary
from soundlaw.tasks.live.questions import Detail, Failure, Form, details
from soundlaw.tasks.live.results import Kind, Results, rows_by_kind, search
from soundlaw.tasks.live.session import Session
from soundlaw.tasks.live.workers import Inquiry

_FEW_STAGES = 3  # with no more than these, their columns are shown unasked
_LISTED_OUTCOMES = 8
_UNKNOWN = Cell("…", "stale")


class WordsPane:
    def __init__(self, session: Session, redraw: Callable[[], None], on_choose: Callable[[int], None]) -> None:
        self._session, self._redraw = session, redraw
        with box("bar"):
            self._search = field("Search").classes("search").on_value_change(self._start_again)
            self._kind = ui.toggle({"all": "All"}, value="all", on_change=self._start_again)
            self._kind.props("flat dense no-caps :ripple=false toggle-color=primary").classes("kinds")
            self._stages = ui.checkbox("Stages", on_change=redraw).props("dense size=xs")
            self._score = ui.label().classes("score")
        self.grid = Grid(redraw, on_choose).classes("words")
        self.inquiry: Inquiry[dict[str, Detail]] = Inquiry(session.crew.details, details, redraw)
        self._listed_for: object = None
        self._has_offered_stages = False

    @property
    def shows_stages(self) -> bool:
        return bool(self._stages.value and self._stages.visible)

    def _start_again(self) -> None:
        self.grid.reveal(0)
        self._redraw()

    def show_last(self) -> None:
        self._search.value, self._kind.value = "", "all"
        self.draw(None)
        self.grid.reveal(max(len(self.grid.rows) - 1, 0))

    def draw(self, chosen: int | None) -> None:
        results, dictionary = self._session.results, self._session.dictionary
        self._offer_stages(results)
        self._list_rows()
        window = self._session.in_view = self.grid.window
        if results and (self.shows_stages or results.outline.has_chance):
            self.inquiry.ask(results.draft, [dictionary.words[row] for row in window], self.shows_stages)
        else:
            self.inquiry.cancel()
        self.grid.show(list(self._columns()), [list(self._cells(row)) for row in window], chosen)

    def _offer_stages(self, results: Results | None) -> None:
        stages = _earlier_stages(results) if results else 0
        self._stages.visible = stages > 0
        if stages and not self._has_offered_stages:
            self._stages.value, self._has_offered_stages = stages <= _FEW_STAGES, True

    def _list_rows(self) -> None:
        session = self._session
        results, saved, sought = session.results, session.saved, self._search.value or ""
        state = [(each, len(each.blocks)) for each in (results, saved) if each], session.dictionary
        if (state, self._kind.value, sought) == self._listed_for:
            return
        self._listed_for = state, self._kind.value, sought
        kinds = rows_by_kind(session.dictionary, results, saved)
        self.grid.rows = search(sought, kinds[self._kind.value], session.dictionary, results)
        self._kind.set_options(self._labels(kinds), value=self._kind.value)
        self._score.text = " · ".join(
            f"{dialect}{dialect and ': '}{right:,} of {total:,} right ({right / total:.1%})"
            for dialect, (right, total) in (results.tallies() if results else {}).items()
        )

    def _labels(self, kinds: dict[Kind, Sequence[int]]) -> dict[str, str]:
        offered = ["all", self._kind.value]
        if self._session.saved and not self._session.saved.missing():  # so that "Changed 0" is true
            offered.append("changed")
        return {kind: f"{kind.capitalize()} {len(rows):,}" for kind, rows in kinds.items() if rows or kind in offered}

    # Columns and cells, in the same order: the dictionary's, each dialect's forms, and then their outcomes.

    def _own_columns(self) -> list[int]:
        """A column of attested forms is moved, to stand beside the results."""
        results = self._session.results
        moved = results.attested.values() if results else ()
        return [at for at in range(len(self._session.dictionary.headings)) if at not in moved]

    def _columns(self) -> Iterator[Column]:
        """Among many stages, the word and its result stay in view."""
        results, dictionary = self._session.results, self._session.dictionary
        has_many = results and len(results.outline.dialects) == 1 and _earlier_stages(results) > _FEW_STAGES
        pins = has_many and self.shows_stages
        for at in self._own_columns():
            pinned = "left" if pins and at == dictionary.word else None
            yield Column(dictionary.headings[at], _width(dictionary, at), pinned)
        if results is None:
            return
        width = _width(dictionary, dictionary.word)
        for dialect in results.outline.dialects:
            *stages, heading = results.outline.columns(dialect, self.shows_stages)
            yield from (Column(stage, width) for stage in stages)
            yield Column(heading, width * 7 // 4, "right" if pins else None)  # with room for the old form too
            if dialect in results.attested:
                yield Column(f"{dialect} attested".strip(), width)
        if results.outline.has_chance:
            for dialect in results.outline.dialects:
                yield Column(f"{dialect} outcomes".strip(), 3 * width)

    def _cells(self, row: int) -> Iterator[Cell]:
        results, dictionary = self._session.results, self._session.dictionary
        is_added = row >= len(dictionary.rows) - dictionary.added
        for at in self._own_columns():
            yield Cell(dictionary.rows[row][at], ("added" if is_added else "") if at == dictionary.word else "note")
        if results is None or not dictionary.words[row]:
            return
        detail = (self.inquiry.answer or {}).get(dictionary.words[row], Detail({}, {}))
        age = "" if self.inquiry.is_fresh else "stale"
        for dialect in results.outline.dialects:
            stages, forms = results.outline.columns(dialect, self.shows_stages)[:-1], detail.stages.get(dialect, [])
            for at in range(len(stages)):
                yield _cell(forms[at], age) if len(forms) == len(stages) else _UNKNOWN
            yield self._result(results, dialect, row)
            if dialect in results.attested:
                kind = "miss" if results.is_miss(dialect, row) else "note"
                yield Cell(dictionary.rows[row][results.attested[dialect]], kind)
        if results.outline.has_chance:
            for dialect in results.outline.dialects:
                yield _outcomes(detail.outcomes[dialect], age) if dialect in detail.outcomes else _UNKNOWN

    def _result(self, results: Results, dialect: str, row: int) -> Cell:
        saved = self._session.saved
        form, old = results.form(dialect, row), saved.form(dialect, row) if saved else None
        if form is None:
            return _UNKNOWN
        if old is None or old == form:
            return _cell(form, "result")
        return _cell(form, "result changed")._replace(old=_cell(old, "").text or "∅")


def _earlier_stages(results: Results) -> int:
    return sum(len(stages) - 1 for stages in results.outline.stages.values())


def _width(dictionary: Dictionary, column: int) -> int:
    """In pixels: enough for the first cells, within reason."""
    letters = max((len(row[column]) for row in dictionary.rows[:100]), default=0)
    return min(max(30 + 9 * letters, 100), 190)


def _cell(form: Form, kind: str) -> Cell:
    return Cell("fails", f"{kind} failed", hint=form.message) if isinstance(form, Failure) else Cell(form, kind)


def percent(probability: float) -> str:
    return f"{100 * probability:.3g}%"


def _outcomes(outcomes: dict[str, float], kind: str) -> Cell:
    listed = [f"{form} {percent(p)}" for form, p in outcomes.items()]
    text = " · ".join(listed[:_LISTED_OUTCOMES]) + (" …" if len(listed) > _LISTED_OUTCOMES else "")
    return Cell(text, kind, hint="\n".join(listed)) if listed else Cell("none to list", "note")
