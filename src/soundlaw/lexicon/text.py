"""A word list or table as a stream of tidy blocks, however it was saved."""

from __future__ import annotations

import codecs
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from io import BufferedIOBase
from typing import NamedTuple, cast

from soundlaw import limits
from soundlaw.common.encoding import recognise, undecodable
from soundlaw.errors import SoundlawError
from soundlaw.runtime import native

STDIN = "-"
_BLOCK = 1 << 19  # bytes: enough to hide the cost of a call, and few enough to stay in the cache
_USUAL_LINE = 12  # bytes


class Lines(NamedTuple):
    """Whole lines of valid UTF-8, each ending in a line feed. `first` is the number of the first."""

    text: bytes
    first: int

    def split(self) -> list[str]:
        return self.text.decode().split("\n")[:-1]


def shown(path: str) -> str:
    return "<stdin>" if path == STDIN else path


def estimated_lines(path: str) -> int | None:
    """From its size and its first lines. None for a pipe, which cannot tell."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == STDIN else os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            return None
        if path == STDIN:
            return status.st_size // _USUAL_LINE
        with open(path, "rb") as file:
            head = file.read(1 << 15)
    except (OSError, ValueError, AttributeError):
        return None
    return status.st_size * max(head.count(b"\n"), head.count(b"\r"), 1) // max(len(head), 1)


def blocks(path: str, encoding: str | None = None) -> Iterator[Lines]:
    try:
        with nullcontext(sys.stdin.buffer) if path == STDIN else open(path, "rb") as file:
            yield from _blocks(cast(BufferedIOBase, file), shown(path), encoding)
    except (OSError, AttributeError) as error:
        raise SoundlawError(f"cannot read {shown(path)}: {getattr(error, 'strerror', 'it is closed')}") from None


def _blocks(file: BufferedIOBase, name: str, encoding: str | None) -> Iterator[Lines]:
    data = file.read1(_BLOCK)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise SoundlawError(f"{name} is a spreadsheet or an archive, not text; save it as CSV")
    codec = recognise(data, encoding)
    decoder = None if codec.startswith("utf-8") else codecs.getincrementaldecoder(codec)()
    data = data.removeprefix(codecs.BOM_UTF8)
    held, number, ended = b"", 1, False
    while not ended:
        ended, text = not data, b""
        try:
            text = held + (decoder.decode(data, ended).encode() if decoder else data)
            # A final CR waits, in case an LF follows it.
            cut = len(text) if ended else max(text.rfind(b"\n"), text.rfind(b"\r", max(len(text) - 4096, 0), -1)) + 1
            text, held = text[:cut], text[cut:]
            if b"\r" in text:
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if not text.isascii():
                text = text.replace(codecs.BOM_UTF8, b"") if "\ufeff" in text.decode() else text
        except UnicodeError as error:
            before = getattr(error, "object", b"")[: getattr(error, "start", 0)]
            raise undecodable(name, number + before.count(b"\n"), error, codec) from None
        if len(held) > limits.FILE_BYTES:
            raise SoundlawError(f"{name}:{number}: this line is longer than {limits.FILE_BYTES:,} bytes")
        if text:
            text += b"" if text.endswith(b"\n") else b"\n"
            yield Lines(text, number)
            number += native.lines(text)
        data = b"" if ended else file.read1(_BLOCK)


def word_blocks(path: str, encoding: str | None = None) -> Iterator[Lines]:
    """Blocks of a plain list, with each line trimmed. In a .wsca file, # starts a comment."""
    has_comments = path.lower().endswith(".wsca")
    for lines in blocks(path, encoding):
        text = re.sub(rb"#.*", b"", lines.text) if has_comments and b"#" in lines.text else lines.text
        if b" " in text or b"\t" in text or (b"\xc2" in text and b"\xc2\xa0" in text):
            text = "\n".join(map(str.strip, text.decode().split("\n"))).encode()
        yield Lines(text, lines.first)
