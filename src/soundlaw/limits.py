"""Bounds on hostile or mistaken input, far above real use. docs/limits.md lists them for users."""

from soundlaw.errors import TooManyOutcomes, WordError

FILE_BYTES = 8_000_000  # one rule file
CELL = 131_072  # characters in a cell of a table
NESTING = 40  # brackets within brackets, groups within groups, macros within macros
INCLUDE_DEPTH = 40
EXPANSION = 100_000  # the members of a class, or the tokens of a line, once expanded
PATTERN_ITEMS = 400  # items in a row in one rule
REPEAT_COUNT = 1_000  # the n of a counted repeat
STEPS = 100_000  # the rules of a cascade, with repeated groups written out
WORD_LENGTH = 10_000  # symbols in a word as given
GROWTH = 100_000  # symbols in a word at any later point
STATES = 1_000_000  # the default for --max-states
OUTCOMES = 100_000  # forms in one distribution


def rewrites(length: int) -> int:
    """How often one rule may apply to a word of this length before it counts as an endless loop."""
    return 1_200 + 2 * length + min(length * length, 10_000)


def endless() -> WordError:
    return WordError("the rule never stops", kind="endless")


def overgrown() -> WordError:
    return WordError(f"the word has grown past {GROWTH:,} symbols", kind="overgrown")


def too_long() -> WordError:
    return WordError(f"the word is longer than {WORD_LENGTH:,} letters", kind="too-long")


def too_deep() -> WordError:
    return WordError("the rule is too long to match", kind="too-long")


def check_outcomes(forms: int, most: int = OUTCOMES) -> None:
    if forms > most:
        raise TooManyOutcomes(f"a word has over {OUTCOMES:,} outcomes; ask for the likeliest few (--top)")
