"""soundlaw: a compiler for sound changes.

The names in `__all__` are the public interface; every submodule is private. They are imported on first use,
so that applying a compiled machine does not wait for the parser or the compiler.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from soundlaw.errors import RuleError, SoundlawError, WordError
from soundlaw.version import VERSION as __version__

if TYPE_CHECKING:
    from soundlaw.cascade import Cascade, diff, parse, read
    from soundlaw.machine import Machine, load
    from soundlaw.words import read_words

__all__ = [
    "Cascade",
    "Machine",
    "RuleError",
    "SoundlawError",
    "WordError",
    "__version__",
    "diff",
    "load",
    "parse",
    "read",
    "read_words",
]

_HOMES = {
    "Cascade": "cascade",
    "diff": "cascade",
    "parse": "cascade",
    "read": "cascade",
    "Machine": "machine",
    "load": "machine",
    "read_words": "words",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'soundlaw' has no attribute {name!r}")
    return getattr(import_module(f"soundlaw.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
