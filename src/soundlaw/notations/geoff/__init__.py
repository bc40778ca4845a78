"""Geoff's Sound Change Applier 0.8, by Geoff Eddy.

statements    the lines of a file and its includes, by kind
reader        what each statement does, top to bottom
definitions   categories, lists, strings and features
items         the parts of a rule, cut into numbered items
rules         one rule as IR
groups        groups and persistent rules as steps
slips         what is accepted, but is likely not what was meant
"""

from __future__ import annotations

from soundlaw import ir
from soundlaw.notations.resemblance import share
from soundlaw.notations.source import Request

EXTENSIONS = (".sca", ".sc")
COMMENT = r"^#.*|(?<=[^\\\s])\s*!.*"

_OWN = r"""(?x) ![a-z]+ | (cat|list|string|feature|change|env)\s | \S+\ =\ [^{;]+$
    # A rule: a few fields with no arrow or slash among them, an environment, and flags.
    | (?!DEFINE) ((?!(/+|[-=>]>|<<)\s)\S+\s+){1,3} (\S*_\S*|`\S*) (\s+[BFLRP\d@]\S*)* \s*(!|$)"""


def resemblance(text: str) -> float:
    return share(text, _OWN, comment=r"#")


def lower(request: Request) -> ir.Program:
    from soundlaw.notations.geoff.reader import Reader

    return Reader(request).program()
