"""From the IR to OpenFst transducers and kernel tables. Nothing else in soundlaw imports pynini.

One rule:
    continuations   what is left of a pattern at some point in a match
    graph           the pattern unfolded over an alphabet, so that no variables remain
    bdd, contexts   conditions on the rest of the word, and a DFA for what lies behind
    forward         the forward scan as a machine that guesses, and takes on conditions that check the guess
    backward        the backward scan, as a pipeline of such machines
    rule            the reachable states of either: an unambiguous transducer
    reuse           such a transducer, adapted to another alphabet
    closure         a loop of rules as one transducer
The cascade:
    fst, arrays     transducers in OpenFst, bounded operations on them, and their arcs in bulk
    inventory       the symbols to compile for
    plan            steps to a row of transducers
    stages          that row composed into a few, or into one
    realtime, bimachine   a stage as the kernel's tables
    export          the result as text for other tools
    build           all of this, as an artifact
Questions put to transducers are in `queries`.
"""

from importlib.util import find_spec

from soundlaw.errors import SoundlawError

if find_spec("pynini") is None:
    raise SoundlawError(
        "this needs pynini, which pip can install only on Linux x86-64; elsewhere get it with "
        "`conda install -c conda-forge pynini`. The interpreter, and machines compiled elsewhere, work without it"
    )
