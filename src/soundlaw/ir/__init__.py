"""The intermediate representation: what a rule file means, whatever its notation.

    patterns   what is matched: ordered regular expressions with variables, looks and edits
    outputs    what is written in place of a match
    program    rules and their scans, steps, and the whole cascade
    facts      properties of a pattern, worked out once
    printer    all of the above as text

Nodes are immutable, compare by identity, and may be shared.
"""

from soundlaw.common.phrases import Spaces
from soundlaw.ir.outputs import Compute, Copy, Draw, Function, Literal, Output, Piece, Symbol, Text, Value
from soundlaw.ir.patterns import (
    ANY,
    EMPTY,
    END,
    NEVER,
    START,
    Among,
    Capture,
    Choice,
    Commit,
    Let,
    Look,
    Mark,
    Part,
    Pattern,
    Repeat,
    Rewrite,
    Role,
    Same,
    Sequence,
    Test,
    Where,
    ahead,
    among,
    behind,
    choice,
    literal,
    one_of,
    optional,
    sequence,
)
from soundlaw.ir.program import (
    Assertion,
    Branch,
    Change,
    Feed,
    Kinds,
    Landmark,
    Loop,
    Lottery,
    Origin,
    Orthography,
    Pass,
    Program,
    Remark,
    Resume,
    Rule,
    Scan,
    Severity,
    Step,
)

__all__ = [
    "ANY", "EMPTY", "END", "NEVER", "START", "Among", "Assertion", "Branch", "Capture", "Change", "Choice", "Commit",
    "Compute", "Copy", "Draw", "Feed", "Function", "Kinds", "Landmark", "Let", "Literal", "Look", "Loop", "Lottery",
    "Mark", "Origin", "Orthography", "Output", "Part", "Pass", "Pattern", "Piece", "Program", "Remark", "Repeat",
    "Resume", "Rewrite", "Role", "Rule", "Same", "Scan", "Sequence", "Severity", "Spaces", "Step", "Symbol", "Test",
    "Text", "Value", "Where", "ahead", "among", "behind", "choice", "literal", "one_of", "optional", "sequence",
]  # fmt: skip
