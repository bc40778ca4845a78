"""The kernel's tables. All numbers are little-endian.

A block of text is one stream of symbols, in which END closes each word. A stage makes two sweeps over it:

    backward[state * symbols + symbol] = state << 16 | class       from right to left
    forward[state * classes + class]   = state << 16 | output      from left to right

Both start in state 0. An output is a record of 16 bytes whose last two are its size, if that is at most
SHORT. Otherwise they are LONG or DRAW, and it starts with an offset and a size in the pool. There a draw is
a row of (least roll, cell); each cell is like one of `forward`, and names an earlier output.

A stage writes the next stage's symbols, two bytes each, and the last stage writes UTF-8. It has two bytes
of its own that UTF-8 never uses: one for a word with no path, and one for a letter read as OTHER.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

PAD, END, FAIL, FIRST_SYMBOL = range(4)
SHORT, DRAW, LONG = 14, 0xFFFE, 0xFFFF
INLINE, POOLED = struct.Struct("<14sH"), struct.Struct("<II6xH")
PRIME = (1 << 61) - 1  # the modulus of checksums
OTHER_BYTE, FAIL_BYTE = b"\xfe", b"\xff"


class StageTables(NamedTuple):
    symbols: int
    classes: int
    backward: bytes
    forward: bytes
    outputs: bytes
    pool: bytes


class Tables(NamedTuple):
    """Stages in a row, from text to text. `letters` maps code points to symbols; `other` is for the rest."""

    letters: dict[int, int]
    other: int
    stages: tuple[StageTables, ...]
