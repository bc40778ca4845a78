"""cscsca, by Charles Feyen.

reader       statements, top to bottom
macros       definitions, and the tokens of a rule once they are expanded
syntax       a rule's items, with their default labels
sequences    items as patterns, and as spelt text
gaps         labelled gaps that are regular although they compare lengths
conditions   conditions and anti-conditions
shifts       a whole rule as IR
slips        what is accepted, but is likely not what was meant
"""

from __future__ import annotations

from soundlaw import ir
from soundlaw.notations.resemblance import share
from soundlaw.notations.source import Request

EXTENSIONS = (".sca",)
COMMENT = r"^\s*##.*"

_OWN = r"""(?x) \#\#(?!\s*>) | DEFINE | PRINT | GET | [/&]+!?\s | @\S+$ | [^;]*(>>|<<)
    # A single arrow could as well be ASCA's, unless the line has none of its matrices, groups or outputs.
    | (?!.*(\[[-+]|(?<![@$\w])[CVNGOPFLS](?![a-z])|>\s*[*&∅]\s*(/|$)|\|))
      ([^/;]*\s)?[<>](\s[^/;_]*)?(/[^;]*(\s_|_\s|=)[^;]*)?$"""


def resemblance(text: str) -> float:
    return share(text, _OWN, comment=r"$")


def lower(request: Request) -> ir.Program:
    from soundlaw.notations.cscsca.reader import Reader

    return Reader(request).program()
