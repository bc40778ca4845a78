"""Machines compiled from rule files, kept in the user's cache folder.

An entry's name covers the rule files' paths, the options and our version. The entry embeds every file that
was read, includes too, and is used only while all of them are unchanged. Entries appear atomically and carry
a checksum, so concurrent runs need no lock, and anything amiss is merely a miss.
"""

from __future__ import annotations

import hashlib
import json
import os
import time
from contextlib import suppress
from typing import Any

from soundlaw.common.encoding import read_text
from soundlaw.errors import SoundlawError
from soundlaw.machine import Machine, load
from soundlaw.runtime.artifact import FORMAT
from soundlaw.version import VERSION

MOST_BYTES = 256_000_000
_ABANDONED = 3_600  # seconds after which a half-written entry is taken to have lost its writer


def folder() -> str:
    if given := os.environ.get("SOUNDLAW_CACHE"):
        return given
    from platformdirs import user_cache_dir

    return user_cache_dir("soundlaw")


class Entry:
    """`requests` are the arguments of each file's Request."""

    def __init__(self, requests: list[dict[str, Any]], max_states: int) -> None:
        self._requests = requests
        key = json.dumps([VERSION, FORMAT, os.getcwd(), requests, max_states], sort_keys=True)
        self._path = os.path.join(folder(), hashlib.sha256(key.encode()).hexdigest()[:32] + ".far")

    def get(self) -> Machine | None:
        with suppress(SoundlawError, OSError):
            machine = load(self._path)
            if all(map(_is_current, self._requests, machine._compiled.source)):
                os.utime(self._path)
                return machine
        return None

    def put(self, machine: Machine) -> None:
        with suppress(SoundlawError, OSError):
            os.makedirs(os.path.dirname(self._path), mode=0o700, exist_ok=True)
            machine.save(self._path)
            _evict(os.path.dirname(self._path))


def _is_current(request: dict[str, Any], record: dict[str, Any]) -> bool:
    """A value that was typed at a prompt is not among the request's, and must be asked for again."""
    if record["defines"] != request["defines"] or not all(map(os.path.isfile, record["files"])):
        return False
    return all(read_text(path, request["encoding"]) == text for path, text in record["files"].items())


def _evict(folder: str) -> None:
    """The least recently used go first. The folder may be anyone's, so only names of our making are touched."""
    total = 0
    files = [(entry.stat(), entry) for entry in os.scandir(folder)]
    for status, entry in sorted(files, key=lambda file: -file[0].st_mtime):
        is_entry = (
            len(entry.name) == 36 and entry.name.endswith(".far") and not entry.name[:32].strip("0123456789abcdef")
        )
        total += status.st_size * is_entry
        is_draft = entry.name.startswith(".soundlaw-") and status.st_mtime < time.time() - _ABANDONED
        if is_draft or (is_entry and total > MOST_BYTES):
            with suppress(OSError):
                os.unlink(entry.path)
