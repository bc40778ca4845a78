"""Writing files so that a failure loses nothing."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from soundlaw.errors import SoundlawError


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete. A device or a pipe is written to."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".soundlaw-{os.urandom(6).hex()}.tmp")
    try:
        if _is_descriptor(path) or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path, "ab") as file:
                yield file
            return
        with open(draft, "xb") as file:
            yield file
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SoundlawError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _is_descriptor(path: str) -> bool:
    """Such as /dev/stdout, whose file is the shell's to keep or empty, even if it is a plain one."""
    for _ in range(40):
        folder = os.path.realpath(os.path.dirname(path))
        if re.fullmatch(r"/dev/fd|/proc/.*/fd", folder):
            return True
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return False


def protect(output: str, inputs: Iterable[str | None]) -> None:
    """Refuse to write over a file that this run reads."""
    if not os.path.isfile(output):
        return
    for path in inputs:
        if path and os.path.exists(path) and os.path.samefile(path, output):
            raise SoundlawError(f"{output} is also an input; write to another file")
