"""The backward scan, as a machine that nevertheless reads forwards.

The attempt at a gap sees the word as the attempts at all later gaps have left it. So each gap starts an
attempt, and the attempts form a pipeline: the newest reads the input, and its output is the input of the
one before. An attempt that is over only copies and checks a condition, and neighbours of that kind merge.
The scan is compiled when this keeps the pipeline short. If it does not, the rule can return to its own
output from any distance, as when nested brackets cancel.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from soundlaw import ir
from soundlaw.compiler.bdd import TRUE, Formula
from soundlaw.compiler.budget import Budget, CannotCompile
from soundlaw.compiler.contexts import Past
from soundlaw.compiler.forward import DONE, ENDLESS, Cursor, Emitted, Face, ForwardScan, Phase, Unfolded

_LONGEST = 16

Attempt: TypeAlias = tuple[Formula, Cursor]  # the condition is on the rest of this attempt's own input
Pipeline: TypeAlias = tuple[Attempt, ...]


class Scanning(NamedTuple):
    past: Past  # of the input
    pipeline: Pipeline
    first: bool = False


class BackwardScan:
    def __init__(
        self, rule: ir.Rule, unfolded: Unfolded, alphabet: Sequence[ir.Symbol], budget: Budget
    ) -> None:
        self._rule, self._budget = rule, budget
        self._attempt = ForwardScan(rule, unfolded, alphabet, budget)
        self.formulas = self._attempt.formulas
        self._moves: dict[tuple[Scanning, ir.Symbol], list[tuple[Formula, Emitted, Scanning]]] = {}

    def start(self) -> Scanning:
        return Scanning(0, (), not self._rule.final_gap)

    def moves(self, state: Scanning, symbol: ir.Symbol) -> list[tuple[Formula, Emitted, Scanning]]:
        if (state, symbol) not in self._moves:
            newest = Cursor(Phase.FIRST if state.first else Phase.SEEKING, state.past)
            past = self._attempt.pasts.after(state.past, symbol)
            moves = self._moves[state, symbol] = []
            for pipeline, emitted in self._fed(((TRUE, newest), *state.pipeline), (symbol,), 0):
                if len(pipeline := self._shortened(pipeline)) > _LONGEST:
                    raise CannotCompile("can go back over its own output to any depth, which needs a stack")
                if all(self.formulas.satisfiable(condition) for condition, _ in pipeline):
                    moves.append((TRUE, emitted, Scanning(past, pipeline)))
        return self._moves[state, symbol]

    def _fed(self, pipeline: Pipeline, text: Emitted, retries: int) -> Iterator[tuple[Pipeline, Emitted]]:
        """Each way to pass some text through the pipeline: what the pipeline becomes, and what comes out."""
        self._budget.spend()
        if not pipeline or not text:
            yield pipeline, text
            return
        if retries > ENDLESS:
            return
        (condition, cursor), downstream = pipeline[0], pipeline[1:]
        # Each way for the first attempt: its state, its output, and the retry that a match calls for.
        ways: list[tuple[Formula, Cursor, Emitted, Pipeline]] = [(condition, cursor, (), ())]
        for symbol in text:
            ways = [later for way in ways for later in self._read(symbol, *way)]
            self._budget.spend(len(ways))
        for condition, cursor, emitted, retry in ways:
            for rest, output in self._fed(retry + downstream, emitted, retries + len(retry)):
                yield ((condition, cursor), *rest), output

    def _read(
        self, symbol: ir.Symbol | Face, condition: Formula, cursor: Cursor, emitted: Emitted, retry: Pipeline
    ) -> Iterator[tuple[Formula, Cursor, Emitted, Pipeline]]:
        if isinstance(symbol, Face):
            yield condition, cursor, (*emitted, symbol), retry
            return
        if not (condition := self.formulas.derivative(condition, symbol)):
            return
        stays = self._rule.scan is ir.Scan.BACKWARD_STAYING and _unstarted(cursor)
        for move in self._attempt.moves(cursor, symbol):
            if self.formulas.satisfiable(both := self.formulas.both(condition, move.condition)):
                again = ((TRUE, Cursor(Phase.SEEKING, cursor.past)),) if stays and move.matched else retry
                yield both, move.cursor, emitted + move.emitted, again

    def _shortened(self, pipeline: Pipeline) -> Pipeline:
        short: list[Attempt] = []
        for condition, cursor in pipeline:
            upstream, finished = short[-1] if short else (TRUE, None)
            if finished == DONE and _unstarted(cursor):
                possible = self.formulas.both(upstream, self._attempt.matches(cursor.past))
                if not self.formulas.satisfiable(possible):
                    cursor = DONE
            if finished == DONE == cursor:
                short[-1] = self.formulas.both(upstream, condition), DONE
            elif condition != TRUE or not (cursor == DONE or (cursor == finished and _unstarted(cursor))):
                short.append((condition, cursor))
        return tuple(short)


def _unstarted(cursor: Cursor) -> bool:
    return cursor.phase is not Phase.DONE and cursor.match is None
