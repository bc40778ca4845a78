"""A regular expression over letters, such as --shape takes, as a pattern of the IR."""

from __future__ import annotations

import re
import warnings
from typing import Any

from lark import Token, Tree, UnexpectedInput

from soundlaw import ir, limits
from soundlaw.errors import SoundlawError
from soundlaw.notations.parsing import grammar, unexpected

_COUNTS = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}


def parse_shape(shape: str) -> ir.Pattern:
    """It holds only sets, sequences, choices and repeats."""
    if shape.count("(") > limits.NESTING:
        raise SoundlawError(f"the shape has over {limits.NESTING} groups")
    try:
        return _pattern(grammar("shape", "start").parse(shape))
    except UnexpectedInput as error:
        raise SoundlawError(f"the shape {shape!r} is no regular expression: {unexpected(error)}") from None
    except re.error as error:
        raise SoundlawError(f"the shape {shape!r} is no regular expression: {error.msg}") from None


def _pattern(node: Tree[Any] | Token) -> ir.Pattern:
    if isinstance(node, Token):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about sets that a later Python may read differently
            letters = re.compile(node)
        return ir.Where(str(node), lambda letter: letters.fullmatch(letter) is not None)
    if node.data == "repeat":
        sign = str(node.children[1])
        low, comma, high = _COUNTS.get(sign[0], sign).strip("{}?").partition(",")
        most = high if comma else low
        return ir.Repeat(_pattern(node.children[0]), int(low or 0), int(most) if most else None)
    parts = [_pattern(child) for child in node.children]
    return ir.choice(*parts) if node.data == "choice" else ir.sequence(*parts)
