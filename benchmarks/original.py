"""ASCA itself, if it is on the PATH."""

import shutil
from typing import NamedTuple

from measure import least_cpu, usage, written

IS_INSTALLED = shutil.which("asca") is not None
_AT_ONCE = 10_000


class Timed(NamedTuple):
    """The words that ASCA takes, and its CPU seconds by the time that it has done each batch of them."""

    words: list[str]
    seconds: dict[int, float]


def command(rules, words, *options):
    return "asca", "run", words, "-r", rules, *options


def timed(rules, words, sizes):
    """One word that fails ends ASCA's whole run. So it gets the words in batches, and a batch that fails is cut up
    to leave those words out. Only runs that succeed are counted, and only the start-up of one."""
    (start_up,) = least_cpu(command(rules, written("theirs.wsca", [""])))
    found, total, left = Timed([], {}), start_up, iter(words)
    for size in sorted(sizes):
        while missing := min(size - len(found.words), _AT_ONCE):
            for some, seconds in _runs(rules, [next(left) for _ in range(missing)]):
                found.words.extend(some)
                total += max(seconds - start_up, 0)
        found.seconds[size] = total
    return found


def _runs(rules, words):
    used = usage(*command(rules, written("theirs.wsca", words)))
    if used.status == 0:
        yield words, used.cpu
    elif len(words) > 1:
        size = -(-len(words) // 16)
        for at in range(0, len(words), size):
            yield from _runs(rules, words[at : at + size])
