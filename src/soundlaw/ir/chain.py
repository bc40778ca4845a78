from soundlaw.ir.program import Program


def chained(programs: list[Program]) -> Program:
    return programs[0]
