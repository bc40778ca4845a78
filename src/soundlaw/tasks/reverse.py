"""The words that can give a form, or a form in each of several languages."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import NamedTuple

from soundlaw import ir, limits
from soundlaw.engines.compiled import Compiled, compile_rules
from soundlaw.engines.outcomes import probability
from soundlaw.errors import SoundlawError
from soundlaw.ir.facts import own_letters
from soundlaw.lexicon.tables import Layout, open_table
from soundlaw.lexicon.text import STDIN
from soundlaw.runtime.artifact import is_artifact
from soundlaw.tasks.rules import RuleFiles


class Search(NamedTuple):
    """
    shape     a regular expression for the whole ancestor
    among     the only candidates
    lexicon   words that fix the inventory
    """

    shape: str | None = None
    among: Sequence[str] | None = None
    limit: int = 50
    lexicon: Sequence[str] | None = None
    max_states: int = limits.STATES


class Reflex(NamedTuple):
    language: Compiled
    form: str


class Ancestors(NamedTuple):
    """`probabilities`, where there is chance, are those of each word giving the forms. `is_cut`: there are more."""

    forms: list[str]
    words: list[str]
    probabilities: list[float] | None
    is_cut: bool


def ancestors(reflexes: Sequence[Reflex], search: Search) -> tuple[list[str], bool]:
    """Shortest first; and whether there are more."""
    if search.among is not None:
        return _sift(reflexes, list(dict.fromkeys(search.among)), search)
    from soundlaw.compiler.queries.ancestors import ancestors as preimages

    shape = None
    if search.shape is not None:
        from soundlaw.notations.shape import parse_shape

        shape = parse_shape(search.shape)
    return preimages([(language.lattices, form) for language, form in reflexes], shape, search.limit)


class Family:
    """A cascade's dialects, and then those of its sister languages."""

    def __init__(self, rules: RuleFiles, sisters: Sequence[str], search: Search) -> None:
        self._search = search
        self._members: list[tuple[RuleFiles, str | None, Compiled]] = []
        for files in (rules, *map(rules.other, sisters)):
            if is_artifact(files.path):  # the dialects asked for are another file's
                files = RuleFiles(files.request, files.then, (), files.listener)
            self._members += [(files, dialect, self._compiled(files, dialect)) for dialect in files.dialects]

    def _compiled(self, files: RuleFiles, dialect: str | None) -> Compiled:
        if files.machine:
            return files.machine.up_to_date(files.listener)
        lowered, search = files.lowered(dialect), self._search
        words = search.lexicon or search.among or _letters(lowered.program, search.shape or "")
        return compile_rules(lowered, words, search.max_states, files.listener)

    def cognates(self, given: Sequence[str], path: str | None, layout: Layout) -> list[list[str]]:
        """Rows of forms, one for each language: those given, and those of a file or of standard input."""
        size = len(self._members)
        if len(given) % size:
            raise SoundlawError(
                f"there are {size} dialects or languages; give a --word for each, or choose a --dialect"
            )
        rows = [list(given[at : at + size]) for at in range(0, len(given), size)]
        if path or not given:
            rows += _rows(path or STDIN, layout, size)
        return [forms for forms in rows if any(forms) or size == 1]

    def ancestors(self, forms: list[str]) -> Ancestors:
        """A language whose form is empty has no say, unless it is the only one."""
        reflexes = []
        for (files, dialect, compiled), form in zip(self._members, forms, strict=True):
            if form or len(forms) == 1:
                reflexes.append(Reflex(compiled, files.as_written([form], dialect)[0]))
        words, is_cut = ancestors(reflexes, self._search)
        probabilities = None
        if any(compiled.artifact.chance for _, _, compiled in self._members):
            probabilities = [math.prod(probability(each, word, form) for each, form in reflexes) for word in words]
        return Ancestors(forms, words, probabilities, is_cut)


def _letters(program: ir.Program, shape: str) -> list[str]:
    """The default inventory, with whatever the shape names."""
    own = program.sample or [*ascii_lowercase, *own_letters(program)]
    return [*own, *filter(str.isalpha, shape)]


def _rows(path: str, layout: Layout, size: int) -> Iterator[list[str]]:
    if size > 1:
        separator = layout.separator or (None if layout.is_table(path) else "blank")
        layout = layout._replace(columns=layout.columns or f"1-{size}", separator=separator)
    table = open_table(path, layout)
    if len(table.chosen) != size:
        raise SoundlawError(f"{table.name} needs a column for each of the {size} dialects or languages")
    for row in (row for batch in table.batches for row in batch):
        if any(forms := [row.cell(at) for at in table.chosen]):
            yield forms


def _sift(reflexes: Sequence[Reflex], candidates: list[str], search: Search) -> tuple[list[str], bool]:
    """Candidates are few enough to be put through forwards, which works with interpreted rules too."""
    if search.shape is not None:
        from soundlaw.notations.shape import parse_shape

        parse_shape(search.shape)  # for its errors
        candidates = list(filter(re.compile(search.shape).fullmatch, candidates))
    for language, form in reflexes:
        if language.artifact.chance:
            candidates = [word for word in candidates if probability(language, word, form)]
        else:
            results, failures, _ = language.batches().words(candidates, 0)
            candidates = [word for at, word in enumerate(candidates) if results[at] == form and at not in failures]
    return sorted(candidates, key=lambda word: (len(word), word))[: search.limit], len(candidates) > search.limit
