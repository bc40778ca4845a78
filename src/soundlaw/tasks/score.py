"""A cascade's results against attested forms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from soundlaw import ir
from soundlaw.common.listener import NOBODY, Listener
from soundlaw.common.wording import html_table
from soundlaw.engines.lowered import Lowered
from soundlaw.errors import SoundlawError, WordError
from soundlaw.interpreter.passage import Effect
from soundlaw.lexicon.alignment import differences
from soundlaw.lexicon.pairs import Attested, read_pairs
from soundlaw.lexicon.tables import Layout
from soundlaw.tasks.rules import RuleFiles

_AT_ONCE = 4_096


class Scored(NamedTuple):
    """One word. `distance` counts the sounds to add, drop or replace; with an `error`, the result is empty."""

    word: str
    result: str
    attested: str
    gloss: str
    distance: int
    error: WordError | None

    @property
    def is_right(self) -> bool:
        return self.error is None and self.result == self.attested


class Mismatch(NamedTuple):
    """A sound that the rules gave, the one that is attested in its place, and how often. Either may be empty."""

    result: str
    attested: str
    times: int


class RuleScore(NamedTuple):
    """A rule, the words that it changed, and how many of those end wrong."""

    path: str
    line: int
    text: str
    changed: list[str]
    wrong: int


class Score:
    """`words` are all that were scored, in order; `mismatches` come commonest first."""

    def __init__(self, words: list[Scored], mismatches: list[Mismatch], rules: list[RuleScore]) -> None:
        self.words, self.mismatches, self.rules = words, mismatches, rules
        self.misses = [word for word in words if not word.is_right]
        self.total = len(words)
        self.right = self.total - len(self.misses)
        self.accuracy = self.right / self.total if words else 0.0
        self.mean_distance = sum(word.distance for word in self.misses) / self.total if words else 0.0

    def __str__(self) -> str:
        return f"{self.right} of {self.total} right ({self.accuracy:.1%}); mean edit distance {self.mean_distance:.3f}"

    def __repr__(self) -> str:
        return f"<Score: {self}>"

    def _repr_html_(self) -> str:
        rows = [(m.word, f"({m.error.message})" if m.error else m.result, m.attested, m.gloss) for m in self.misses]
        return html_table(("Word", "Result", "Attested", "Gloss"), rows, str(self))


class Usage(NamedTuple):
    """The results of some words, and for each rule as written, the indexes of those that it changed."""

    results: list[str]
    failures: dict[int, WordError]
    changed: dict[ir.Origin, list[int]]


def usage(lowered: Lowered, words: Sequence[str], seed: int = 0, listener: Listener = NOBODY) -> Usage:
    found = Usage([], {}, {origin: [] for origin in lowered.written_rules})
    some: dict[ir.Origin, set[int]] = {}  # a rule may run more than once

    def watch(effect: Effect) -> None:
        if effect.changed:
            some.setdefault(effect.step.origin, set()).update(effect.changed)

    for start in range(0, len(words), _AT_ONCE):
        listener.progress("applying the rules", start, len(words))
        some.clear()
        batch = lowered.interpreter.interpret_all(words[start : start + _AT_ONCE], seed, watch)
        found.results.extend(batch.results)
        found.failures.update({start + index: error for index, error in batch.failures.items()})
        for origin in some.keys() & found.changed.keys():
            found.changed[origin] += [start + index for index in sorted(some[origin])]
    return found


def score(lowered: Lowered, pairs: Sequence[Attested], seed: int = 0, listener: Listener = NOBODY) -> Score:
    given = [pair.word for pair in pairs]
    results, failures, changed = usage(lowered, given, seed, listener)
    words, mismatches = [], list[tuple[str, str]]()
    for index, ((word, attested, gloss), result) in enumerate(zip(pairs, results, strict=True)):
        distance, stretches = (0, []) if result == attested else differences(result, attested)
        words.append(Scored(word, result, attested, gloss, distance, failures.get(index)))
        if index not in failures:
            mismatches += stretches
    is_wrong = [not word.is_right for word in words]
    rules = [
        RuleScore(at.path, at.line, at.text, list(map(given.__getitem__, hit)), sum(map(is_wrong.__getitem__, hit)))
        for at, hit in changed.items()
    ]
    return Score(words, [Mismatch(*sounds, times) for sounds, times in Counter(mismatches).most_common()], rules)


def score_file(rules: RuleFiles, path: str, layout: Layout, attested: str | None, seed: int) -> dict[str, Score]:
    """By dialect, for those that head a column of the file; or else under "", from its one column of forms."""
    cascades = rules.by_dialect()
    first = next(iter(cascades.values()))
    found = read_pairs(path, layout, attested, [name for name in cascades if name] or first.program.dialects)
    if "" in found and len(cascades) > 1:
        raise SoundlawError(
            f"head the columns of {path} with the dialects {', '.join(cascades)}, or choose a --dialect"
        )
    scores = {}
    for dialect, pairs in found.items():
        own = dialect if dialect in cascades else None
        words = rules.spelt((pair.word for pair in pairs), path, own)
        forms = [pair.form for pair in pairs]
        if rules.request.normalize:
            forms = rules.spelt(forms, path, own)
        respelt = list(map(Attested, words, forms, (pair.gloss for pair in pairs)))
        scores[dialect] = score(rules.of_dialect(dialect), respelt, seed, rules.listener)
    return scores
