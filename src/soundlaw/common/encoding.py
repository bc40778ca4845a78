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
_CONTROLS = bytes(byte for byte in range(0x20) if byte not in b"\t\n\r\f\x1a\x1b")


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
    return _unmarked(head[:4096])


def _unmarked(head: bytes) -> str:
    """UTF-16 and UTF-32 give themselves away by bytes that, in UTF-8, would be control codes."""
    if len(head.translate(None, _CONTROLS)) == len(head):
        return "utf-8"
    if len(head) >= 4 and not any(head[2::4] + head[3::4]):
        return "utf-32-le"
    if len(head) >= 4 and not any(head[0::4] + head[1::4]):
        return "utf-32-be"
    little, big = _signs_of_utf16(head[1::2], head[0::2]), _signs_of_utf16(head[0::2], head[1::2])
    if not little and not big:
        return "utf-8"
    return "utf-16-le" if little > big else "utf-16-be"


def _signs_of_utf16(high: bytes, low: bytes) -> int:
    """How many letters speak for these being their two halves; 0, if too few to go by."""
    # The high half says which script a letter is of. For Latin, IPA and most alphabets it is a small number.
    alphabetic = sum(byte < 0x20 for byte in high)
    if alphabetic > len(high) / 2 and sum(byte in _CONTROLS for byte in high) > len(high) / 16:
        return alphabetic
    # In other scripts, such as Chinese, only the line ends show.
    line_ends = list(zip(high, low, strict=False)).count((0, 0x0A))
    return line_ends if line_ends > 2 / 3 * (high + low).count(0x0A) else 0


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
