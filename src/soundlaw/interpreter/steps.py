"""Run a whole program on a line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial, reduce
from typing import TypeVar

from soundlaw import ir, limits
from soundlaw.common import phrases
from soundlaw.common.dice import Dice, basis, key
from soundlaw.errors import WordError
from soundlaw.interpreter.scanner import ENDLESS, Distribution, Scanner
from soundlaw.ir.program import Turn

Watcher = Callable[[ir.Change | ir.Landmark, ir.Text], None]  # a step, and the word after it
Form = TypeVar("Form", str, ir.Text)


class _Scanners(dict[ir.Rule, Scanner]):
    def __missing__(self, rule: ir.Rule) -> Scanner:
        scanner = self[rule] = Scanner(rule)
        return scanner


def run_passes(passes: Iterable[ir.Pass], scanner: Callable[[ir.Rule], Scanner], word: ir.Text, dice: Dice) -> ir.Text:
    for each in passes:
        word = _settled(each, scanner, word, dice) if isinstance(each, ir.Loop) else scanner(each).run(word, dice)
    return word


def _settled(loop: ir.Loop, scanner: Callable[[ir.Rule], Scanner], word: ir.Text, dice: Dice) -> ir.Text:
    seen = {word}
    for _ in range(limits.rewrites(len(word))):
        before, word = word, run_passes(loop.rules, scanner, word, dice)
        if word == before:
            return word
        if word in seen:
            break
        seen.add(word)
    raise WordError(ENDLESS)


class Interpreter:
    def __init__(self, program: ir.Program) -> None:
        self.program = program
        self.steps = program.all_steps
        self._scanners = _Scanners()
        self.links = [Interpreter(link) for link in program.links]

    def goes_link_by_link(self, line: str) -> bool:
        return self.program.spaces is ir.Spaces.MIXED and any(map(str.isspace, line))

    def interpret(self, line: str, seed: int = 0) -> str:
        if self.goes_link_by_link(line):
            return reduce(lambda text, link: link.interpret(text, seed), self.links, line)
        words, gaps = phrases.split(line, self.program.spaces)
        with naming(line):
            results = [self.run(self.steps, *start(word, seed, place)) for place, word in enumerate(words)]
        return phrases.join(["".join(result) for result in results], gaps)

    def outcomes(self, line: str) -> dict[str, float]:
        """Every result with its probability. If only some draws fail the word, their share is missing."""
        if self.goes_link_by_link(line):
            return reduce(lambda lines, link: _mixture(lines, link.outcomes), self.links, {line: 1.0})
        words, gaps = phrases.split(line, self.program.spaces)
        spread = []
        for word in words:
            forms: dict[str, float] = defaultdict(float)
            with naming(line):
                for text, p in self.spread(self.steps, {letters(word): 1.0}).items():
                    forms["".join(text)] += p
            spread.append(forms)
        return phrases.join_outcomes(spread, gaps)

    def run(self, steps: Iterable[ir.Step], word: ir.Text, dice: Dice, watch: Watcher | None = None) -> ir.Text:
        for step in steps:
            if isinstance(step, ir.Change):
                try:
                    word = run_passes(step.rules, self._scanners.__getitem__, word, dice)
                except (WordError, RecursionError) as error:
                    raise _placed(error, step) from None
            elif isinstance(step, ir.Lottery):
                turn = step.first_turn()
                while moves := step.moves(turn):
                    _, member, turn = moves[dice.throw([p for p, _, _ in moves])]
                    word = self.run(member, word, dice, watch)
                continue
            if watch:
                watch(step, word)
        return word

    def spread(self, steps: Iterable[ir.Step], words: Distribution) -> Distribution:
        """The distribution after the steps. Raises WordError only if every form fails."""
        for step in steps:
            if isinstance(step, ir.Change):
                try:
                    for each in step.rules:
                        words = _mixture(words, partial(self._outcomes, each))
                except (WordError, RecursionError) as error:
                    raise _placed(error, step) from None
            elif isinstance(step, ir.Lottery):
                words = self._spread_lottery(step, words)
        return words

    def _outcomes(self, each: ir.Pass, word: ir.Text) -> Distribution:
        if isinstance(each, ir.Loop):
            return {_settled(each, self._scanners.__getitem__, word, Dice(0)): 1.0}
        return self._scanners[each].outcomes(word)

    def _spread_lottery(self, lottery: ir.Lottery, words: Distribution) -> Distribution:
        done: Distribution = defaultdict(float)
        turns = {lottery.first_turn(): words}
        failure = None
        while turns:
            later: dict[Turn, Distribution] = defaultdict(lambda: defaultdict(float))
            for turn, forms in turns.items():
                if not (moves := lottery.moves(turn)):
                    _add(done, forms, 1.0)
                for p, member, following in moves:
                    try:
                        after = self.spread(member, forms)
                    except WordError as error:
                        failure = error
                    else:
                        _add(later[following], after, p)
                limits.check_outcomes(len(later))
            turns = later
        if failure and not done:
            raise failure
        return done


def letters(word: str) -> ir.Text:
    if len(word) > limits.WORD_LENGTH:
        raise WordError(f"the word is longer than {limits.WORD_LENGTH:,} letters")
    return tuple(word)


def start(word: str, seed: int, place: int = 0) -> tuple[ir.Text, Dice]:
    """A written word as the first step takes it, and its dice."""
    return letters(word), Dice(key(word.encode("utf-8", "surrogatepass"), basis(seed, place)))


@contextmanager
def naming(word: str) -> Iterator[None]:
    try:
        yield
    except WordError as error:
        raise WordError(error.message, word, error.rule) from None


def _placed(error: WordError | RecursionError, change: ir.Change) -> WordError:
    message = error.message if isinstance(error, WordError) else "the rule is too long to match"
    return WordError(message, rule=str(change.origin) if change.origin.line else None)


def _add(total: dict[Form, float], forms: dict[Form, float], share: float) -> None:
    for form, p in forms.items():
        total[form] += share * p
    limits.check_outcomes(len(total))


def _mixture(words: dict[Form, float], outcomes: Callable[[Form], dict[Form, float]]) -> dict[Form, float]:
    total: dict[Form, float] = defaultdict(float)
    failure = None
    for word, p in words.items():
        try:
            _add(total, outcomes(word), p)
        except WordError as error:
            failure = error
    if failure and not total:
        raise failure
    return total
