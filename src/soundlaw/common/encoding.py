"""Bytes to text: the one place where an encoding is recognised."""

from __future__ import annotations

import codecs

from soundlaw import limits
from soundlaw.errors import SoundlawError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def recognise(head: bytes, encoding: str | None = None) -> str:
    """The codec for a file that starts with `head`. A byte-order mark outranks the `encoding` asked for."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if encoding:
        try:
            b"\0\0\0\0".decode(encoding, "ignore")
        except (LookupError, ValueError):
            raise SoundlawError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or latin-1") from None
        return codecs.lookup(encoding).name
    # UTF-16 without a mark: half of each ASCII character is a zero byte, which no UTF-8 text has.
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > len(head[:4096]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def undecodable(path: str, line: int, error: UnicodeError, codec: str) -> SoundlawError:
    byte = f" (byte 0x{error.object[error.start]:02X})" if isinstance(error, UnicodeDecodeError) else ""
    return SoundlawError(
        f"{path}:{line}: this is not {codec.removesuffix('-sig').upper()} text{byte}; "
        "save the file as UTF-8, or name its encoding, as in --encoding cp1252"
    )


def decode(data: bytes, path: str, encoding: str | None = None) -> str:
    codec = recognise(data, encoding)
    try:
        return data.decode(codec)
    except UnicodeError as error:
        raise undecodable(path, data.count(b"\n", 0, getattr(error, "start", 0)) + 1, error, codec) from None


def tidy(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: str, encoding: str | None = None) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SoundlawError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > limits.FILE_BYTES:
        raise SoundlawError(f"{path} is larger than {limits.FILE_BYTES:,} bytes, the limit for a rule file")
    return tidy(decode(data, path, encoding))
