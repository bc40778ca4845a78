"""Lexurgy 1.7, by Graham Hill.

Declarations:
    syntax                 a file and its includes as one tree
    features, inventory    values and matrices; symbols and diacritics, and the spelling of a value
    items, names           an expression's items, and how classes, elements and text become them
Words:
    symbols                how a phrase of segments and syllables is written as a row of IR symbols
    reading, spelling      words in and out
    kinds                  words that show every sound, for proofs
    orthography            what a well-formed word is, and the classes for a shape
Expressions:
    sounds, way, matching  items as sets of symbols; how they are being read; and items as patterns
    captures, rereading    the patterns of captures and references; of intersections and inner environments
    faults                 where trying to match fails the word
    pairing, outputs       which part of the input becomes which output, and what that writes
    links                  those as rewrites, made at once or marked for a later pass
    joining                the syllables of the rewritten word
    scans                  a list of expressions as passes
Files:
    blocks, branching      modifiers, `Then`, `Else` and deferred rules
    templates, syllables, tournament   cutting a word by the patterns of `Syllables:`
    program                the order of the steps
    slips                  likely mistakes
"""

from __future__ import annotations

import re
from dataclasses import replace

from soundlaw import ir
from soundlaw.notations.resemblance import first_lines, share
from soundlaw.notations.source import Request

EXTENSIONS = (".lsc",)
COMMENT = r'#(?!include\s+".*"$).*'

_INCLUDE = r'[#]include\s+".*\.lsc"$'
_OPENING = rf"""(?x) {_INCLUDE}
    | [Ff]eature\s+(\([Ss]yllable\)\s+)?\+?\w+\s*([,(#]|$)
    | [Ss]ymbol\s+\S+(,|\s*[\[#]|$) | [Dd]iacritic\s+\S+\s+[(\[] | [Cc]lass\s+\w+\s+\{{ | [Ee]lement\s+\w+\s+[^=]
    | [A-Za-z0-9-]+(\s+(?i:ltr|rtl|propagate|cleanup|defer|literal|@\w+|\[[^]]*\]))*:\s*([#]|$)"""
_OWN = r"(?i:feature|diacritic|symbol|class|element|then|else|unchanged|off|explicit|clear)\b|.*(=>|:)|[#@\[{()}]"


def resemblance(text: str) -> float:
    """Other notations have the arrow too, but a file of this one opens with a declaration or a header."""
    lines = (line for line in first_lines(text) if not line.startswith("#") or re.match(_INCLUDE, line))
    if not re.match(_OPENING, next(lines, "")):
        return 0.0
    return share(text, _OWN, comment=f"(?!{_INCLUDE})#")


def lower(request: Request) -> ir.Program:
    from soundlaw.notations.lexurgy.program import read

    return read(replace(request, normalize=False))  # a precomposed letter and its parts are different text
