"""A regular expression over letters, as an acceptor."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection
from functools import reduce
from typing import Any

import pynini
from lark import Token, Tree, UnexpectedInput

from soundlaw import limits
from soundlaw.compiler import fst
from soundlaw.compiler.budget import TooBig
from soundlaw.errors import SoundlawError
from soundlaw.notations.parsing import grammar, unexpected

_STATES = 100_000
_COUNTS = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}


def shape_acceptor(shape: str, letters: Collection[str]) -> pynini.Fst:
    """A minimal DFA. Sets and wildcards range over `letters`."""
    if shape.count("(") > limits.NESTING:
        raise SoundlawError(f"the shape has over {limits.NESTING} groups")
    try:
        return fst.language(_acceptor(grammar("shape", "start").parse(shape), letters), "input", _STATES)
    except UnexpectedInput as error:
        raise SoundlawError(f"the shape {shape!r} is no regular expression: {unexpected(error)}") from None
    except re.error as error:
        raise SoundlawError(f"the shape {shape!r} is no regular expression: {error.msg}") from None
    except TooBig:
        raise SoundlawError(f"the shape {shape!r} needs over {_STATES:,} states; simplify it") from None


def _acceptor(node: Tree[Any] | Token, letters: Collection[str]) -> pynini.Fst:
    if isinstance(node, Token):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about sets that a later Python may read differently
            members = list(filter(re.compile(node).fullmatch, letters))
        return pynini.union(pynini.Fst(), *(fst.chain([ord(letter)]) for letter in members)).optimize()
    if node.data == "repeat":
        body, sign = _acceptor(node.children[0], letters), str(node.children[1])
        low, comma, high = _COUNTS.get(sign[0], sign).strip("{}?").partition(",")
        least, most = int(low or 0), (high if comma else low)
        if body.num_states() * max(least, int(most or 0)) > _STATES:
            raise TooBig(_STATES)
        tail = [pynini.union(body, "")] * (int(most) - least) if most else [pynini.closure(body)]
        parts = [body] * least + tail
    else:
        parts = [_acceptor(child, letters) for child in node.children]
    if node.data == "choice":
        return pynini.union(*parts)
    return reduce(pynini.Fst.concat, parts, fst.chain([]))
