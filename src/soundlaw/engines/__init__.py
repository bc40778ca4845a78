"""A cascade made ready to run.

lowered       rule files as a program, with its interpreter
inventory     which symbols to compile for
telling       words that show all that the rules can tell apart, for an inventory that proves something
compiled      a program as transducers and tables; its file; and whether that is still current
shapes        a shape that a user has stated, with its classes written out
phonotactics  a shape learnt from a lexicon
coverage      compiling for the words of either kind of shape
widening      a machine whose inventory grows to hold what it is asked about
fingerprint   what tells one lowering, or one release, from another
cache         compiled cascades kept between runs
outcomes      a line's likeliest results, from the transducers
auto          the choice among all these, as the words arrive
"""

from importlib.util import find_spec

ENGINES = ("auto", "fst", "interpreter")


def can_compile() -> bool:
    return find_spec("pynini") is not None
