"""ztš, by bluebear94.

phonemes   classes and features; segments as symbols
syntax     the file's statements, checked and with their literals split
matchers   one simple rule as IR branches
program    compound rules, options and parts of speech; reading and spelling
sizes      limits that are checked before parsing
slips      what is accepted, but is likely not what was meant
"""

from __future__ import annotations

import re

from soundlaw import ir
from soundlaw.notations.resemblance import first_lines, share
from soundlaw.notations.source import Request

EXTENSIONS = (".zt", ".zts")
COMMENT = r'(?<!")#.*'

_OWN = r"(class|feature|setOptions|executeOnce)\b.*[=;{$]|.*\$\(|[^;#]*;\s*\}?\s*(#|$)|[{}]\s*$"


def resemblance(text: str) -> float:
    # A declaration may spread its phonemes over lines that say nothing of their own.
    return share(
        re.sub(r"(?m)^(\s*class [^;=]*=|\s*\w+\*?:)[^;]{0,5000};", r"\1;", "\n".join(first_lines(text))),
        _OWN,
        comment=r"#",
    )


def lower(request: Request) -> ir.Program:
    from soundlaw.notations.zts.program import read

    return read(request.source)
