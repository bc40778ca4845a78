"""Why a construction gives up."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import perf_counter

_USUAL_WORK = 10  # about what a node of a rule's graph, or a state of its scan, costs in the end
_deadline = ContextVar("deadline", default=inf)


class OutOfTime(Exception):
    """Unlike CannotCompile, this ends the whole compilation."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Within this, constructions raise OutOfTime once that long has passed."""
    token = _deadline.set(perf_counter() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    if perf_counter() > _deadline.get():
        raise OutOfTime


class CannotCompile(Exception):
    """The message completes "the rule is interpreted because it ..."."""


class TooBig(CannotCompile):
    def __init__(self, states: int) -> None:
        super().__init__(f"is too big for the budget of {states:,} states")


class TablesTooBig(CannotCompile):
    def __init__(self) -> None:
        super().__init__("needs tables that are too big for the kernel")


class Budget:
    """Counts units of work, so that a limit on states also limits time and memory."""

    def __init__(self, states: int, work_per_state: int = 2) -> None:
        self.states = states
        self.is_capped = False  # set by a construction that leaves some words to the interpreter
        self._granted = 20_000 + work_per_state * states  # a unit is some microseconds and a few hundred bytes
        self._work = self._granted

    def spend(self, work: int = 1) -> None:
        check_time()
        self._work -= work
        if self._work < 0:
            raise TooBig(self.states)

    def foresee(self, pending: int) -> None:
        """Give up now if so many nodes or states, each with work still to come, are likely to use up the budget."""
        if pending * _USUAL_WORK > self._granted:
            raise TooBig(self.states)

    def check(self, states: int) -> None:
        if states > self.states:
            raise TooBig(self.states)
