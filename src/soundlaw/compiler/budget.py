"""Why a construction gives up."""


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
        self._work = 20_000 + work_per_state * states  # a unit is a few microseconds and a few hundred bytes

    def spend(self, work: int = 1) -> None:
        self._work -= work
        if self._work < 0:
            raise TooBig(self.states)

    def check(self, states: int) -> None:
        if states > self.states:
            raise TooBig(self.states)
