"""The strings of a DFA."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pynini

from soundlaw.compiler.arrays import Arcs


def shortest_first(dfa: pynini.Fst) -> Iterator[str]:
    """Strings of one length come in code point order. The DFA is trim, so the work for each is bounded."""
    arcs = Arcs.of(dfa.copy().arcsort("ilabel"))
    starts, counts = arcs.spans()
    ending = [np.isfinite(arcs.final)]  # by n: the states from which exactly n more letters end a string
    while ending[-1].any():
        stack = [(arcs.start, "", len(ending) - 1)] if ending[-1][arcs.start] else []
        while stack:
            state, prefix, left = stack.pop()
            if not left:
                yield prefix
            for arc in reversed(range(starts[state], starts[state] + counts[state])) if left else ():
                if ending[left - 1][arcs.target[arc]]:
                    stack.append((arcs.target[arc], prefix + chr(arcs.input[arc]), left - 1))
        ending.append(np.bincount(arcs.source[ending[-1][arcs.target]], minlength=len(arcs.final)) > 0)
