"""SCA++, from Agma Schwa's site.

lines     a line's tokens and tree
classes   class expressions, as lists of strings
chance    percentages, as distributions
rules     one rule as IR
slips     what is accepted, but is likely not what was meant
"""

from __future__ import annotations

from soundlaw import ir
from soundlaw.notations.resemblance import share
from soundlaw.notations.source import Request

EXTENSIONS = (".rules", ".scapp")
COMMENT = None

_OWN = r"[^/>;{}]+=?\s*\{[^;]*$|\S+\s*=\s*[^\s;]*[~&|*+][^;]*$|[^/>;]*[/>][^/>;]*[/>][^/>;]*_[^/>;]*$"


def resemblance(text: str) -> float:
    # A file of `a > b / c_d` lines suits three notations; one with `a / b / c_d` suits only this one.
    return share(text, _OWN, comment=r"$")


def lower(request: Request) -> ir.Program:
    from soundlaw.notations.scapp.lines import read

    return read(request)
