"""The .fst and .far files: OpenFst's bytes first, and then ours, which OpenFst ignores.

docs/artifact.md is the format's specification.
"""

from __future__ import annotations

import json
import mmap
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from soundlaw.errors import SoundlawError
from soundlaw.runtime.native import residue
from soundlaw.runtime.tables import PRIME, StageTables, Tables
from soundlaw.version import VERSION

FORMAT = 1

_FST_MAGIC = struct.pack("<i", 0x7EB2FDD6)
_ARCHIVE_MAGIC = struct.pack("<i", 5656924)
_MAGIC = b"soundlaw"
_FOOTER = struct.Struct("<QQI8s")  # the manifest's size, the residue of all before the footer, FORMAT, _MAGIC

Chunk = bytes | memoryview


class Transducer(NamedTuple):
    data: Chunk  # in OpenFst's format
    states: int
    arcs: int


class StageInfo(NamedTuple):
    transducer: Transducer
    first_line: int
    last_line: int
    draws_in_kernel: bool


class InterpretedRule(NamedTuple):
    """A rule that no transducer holds. `reason` completes "it is interpreted because it ..."."""

    path: str
    line: int
    text: str
    reason: str
    step: int


class Compiled(NamedTuple):
    """
    source          the rule files and their options, from which the cascade can be read again
    letters, barred, witnesses, max_states   what it was compiled with
    named           the letters that the rules name
    dialects        all that the source declares
    has_feeds       whether the source names word lists of its own
    probabilities   those of all faces, which the weights hold only to 24 bits
    private         the symbols that the private labels stand for
    route           what `apply` runs, in order
    """

    source: Any
    letters: str
    barred: str
    witnesses: tuple[str, ...]
    max_states: int
    named: str
    dialects: list[str]
    has_feeds: bool
    spaces: str
    chance: bool
    probabilities: list[float]
    private: list[str]
    route: list[Tables | InterpretedRule]
    stages: list[StageInfo]
    whole: Transducer | None = None
    version: str = VERSION


def is_artifact(path: str) -> bool:
    """By its first bytes, whatever its name. A pipe is not looked into, as that would use them up."""
    try:
        with open(path, "rb") as file:
            return file.seekable() and file.read(4) in (_FST_MAGIC, _ARCHIVE_MAGIC)
    except (OSError, ValueError):
        return False


def serialised(compiled: Compiled) -> Iterator[Chunk]:
    """The file, in pieces: an .fst if there is a whole transducer, and else a .far."""
    chunks: list[Chunk] = []

    def put(data: Chunk) -> tuple[int, int]:
        chunks.append(data)
        return sum(map(len, chunks)) - len(data), len(data)

    def put_transducer(transducer: Transducer) -> list[Any]:
        return [put(transducer.data), transducer.states, transducer.arcs]

    manifest = compiled._asdict()
    if compiled.whole:
        manifest["whole"] = put_transducer(compiled.whole)
    else:
        put(_ARCHIVE_MAGIC + struct.pack("<i", 1))
    manifest["stages"] = []
    for number, stage in enumerate(compiled.stages, 1):
        put(struct.pack("<i11s", 11, b"stage%06d" % number))
        manifest["stages"].append([put_transducer(stage.transducer), *stage[1:]])
    put(struct.pack("<i", 0))
    manifest["route"] = [
        {"interpreted": leg}
        if isinstance(leg, InterpretedRule)
        else {
            "letters": list(leg.letters.items()),
            "other": leg.other,
            "stages": [[*stage[:2], *map(put, stage[2:])] for stage in leg.stages],
        }
        for leg in compiled.route
    ]
    _, size = put(json.dumps(manifest).encode())
    checksum = 0
    for chunk in reversed(chunks):
        checksum = (checksum * pow(256, len(chunk), PRIME) + residue(chunk)) % PRIME
    yield from chunks
    yield _FOOTER.pack(size, checksum, FORMAT, _MAGIC)


def read(path: str) -> Compiled:
    try:
        with open(path, "rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if file.read(1) else b""
    except (OSError, ValueError) as error:
        raise SoundlawError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    return parsed(memoryview(data), path)


def parsed(data: memoryview, path: str) -> Compiled:
    if data[:4] not in (_FST_MAGIC, _ARCHIVE_MAGIC):
        raise SoundlawError(f"{path} is not a compiled machine; make one with `soundlaw compile`")
    if len(data) < _FOOTER.size or data[-len(_MAGIC) :] != _MAGIC:
        raise SoundlawError(f"{path} is truncated, or was not written by soundlaw; compile the rules again")
    body = data[: -_FOOTER.size]
    size, checksum, version, _ = _FOOTER.unpack(data[len(body) :])
    if version > FORMAT:
        raise SoundlawError(f"{path} has format {version}, which is newer than {FORMAT}; upgrade soundlaw")
    if version != FORMAT or size > len(body) or residue(body) != checksum:
        raise damaged(path)
    try:
        return _from_manifest(json.loads(bytes(body[len(body) - size :])), body)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise damaged(path) from None


def damaged(path: str) -> SoundlawError:
    return SoundlawError(f"{path} is damaged; copy it afresh, or compile the rules again")


def _from_manifest(manifest: dict[str, Any], body: memoryview) -> Compiled:
    def get(span: list[int]) -> memoryview:
        offset, size = span
        return body[offset : offset + size]

    def transducer(span: list[int], states: int, arcs: int) -> Transducer:
        return Transducer(get(span), states, arcs)

    def stage_tables(symbols: int, classes: int, *spans: list[int]) -> StageTables:
        # Copied, since the kernel trusts what it has checked, and a mapped file can change under it.
        return StageTables(symbols, classes, *(bytes(get(span)) for span in spans))

    manifest["whole"] = manifest["whole"] and transducer(*manifest["whole"])
    manifest["stages"] = [StageInfo(transducer(*first), *rest) for first, *rest in manifest["stages"]]
    manifest["witnesses"] = tuple(manifest["witnesses"])
    manifest["route"] = [
        InterpretedRule(*leg["interpreted"])
        if "interpreted" in leg
        else Tables(dict(leg["letters"]), leg["other"], tuple(stage_tables(*stage) for stage in leg["stages"]))
        for leg in manifest["route"]
    ]
    return Compiled(**manifest)
