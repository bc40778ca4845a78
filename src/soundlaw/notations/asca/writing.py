"""Output items as the symbols that they write."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from soundlaw import ir
from soundlaw.errors import WordError
from soundlaw.notations.asca import ipa, symbols
from soundlaw.notations.asca.matching import Reader, prosody_variable, referent, variable
from soundlaw.notations.asca.matrices import LENGTH, SEGMENTAL, STRESS, Matrix
from soundlaw.notations.asca.symbols import SPLIT, Prosody
from soundlaw.notations.asca.syntax import Item, Items, Segment, Syllable
from soundlaw.notations.building import compute, insert, text

Values = dict[str, Any]


def computed(label: str, call: Callable[[Values], ir.Text], *names: str) -> ir.Output:
    return compute(label, lambda *values: call(dict(zip(names, values, strict=True))), *names)


def _alphas(matrix: Matrix, names: tuple[str, ...]) -> list[str]:
    return [alpha.variable for alpha in matrix.alphas(names).values()]


def copies(item: Segment, count: Callable[[Values], int], partner: str = "", *names: str) -> ir.Output:
    """The item's segment, `count` times. A matrix changes the segment in `partner`."""
    source = partner if item.is_matrix else "" if item.reference is None else variable(item.reference)

    def write(values: Values) -> ir.Text:
        bundle = referent(item, values[source]) if item.phone is None else item.phone
        return (symbols.segment(item.matrix.set_features(bundle, values)),) * count(values)

    label = f"{'' if item.phone is None else ipa.spelling(item.phone)}[{item.matrix}]"
    return computed(label, write, *filter(None, [source]), *names, *_alphas(item.matrix, SEGMENTAL + LENGTH))


def prosody_mark(matrix: Matrix, claimed: str = "") -> ir.Output:
    """`claimed` names what an earlier item of the same match has set in this syllable, and so keeps."""

    def write(values: Values) -> ir.Text:
        return symbols.setting(matrix.set_prosody(values)._replace(**dict.fromkeys(values.get(claimed) or ())))

    return (
        computed(f"mark[{matrix}]", write, *_alphas(matrix, STRESS), *filter(None, [claimed]))
        if matrix.is_prosodic
        else ()
    )


def stored_syllable(name: str, matrix: Matrix) -> ir.Output:
    def write(values: Values) -> ir.Text:
        if values[name] is None:
            raise WordError("a reference has no value: what binds it did not match")
        prosody = symbols.patched(values[prosody_variable(name)], matrix.set_prosody(values))
        return symbols.header(prosody), *filter(symbols.is_segment, values[name])

    return computed("syllable", write, name, prosody_variable(name), *_alphas(matrix, STRESS))


def standing_alone(item: Item) -> ir.Output:
    """An item with no partner: a phone, a reference, `$`, or a syllable with its header."""
    match item:
        case Segment(matrix=matrix):
            return prosody_mark(matrix) + copies(item, lambda values: matrix.set_length(1, values))
        case Syllable(matrix=matrix, reference=int(reference)):
            return stored_syllable(variable(reference), matrix)
        case Syllable(matrix=matrix, items=items):

            def head(values: Values) -> ir.Text:
                return (symbols.header(symbols.patched(Prosody(), matrix.set_prosody(values))),)

            return sum(map(standing_alone, items), computed("header", head, *_alphas(matrix, STRESS)))
    return text(SPLIT)


def resumed(name: str) -> ir.Output:
    """The header for what remains of a syllable that a new one has cut in two."""
    return compute("header", lambda prosody: (symbols.header(prosody),), name)


def inserted(items: Items, reader: Reader, name: str) -> ir.Pattern:
    """Write the items here, inside a syllable. `name` is free to use as a variable."""
    output = tuple(
        piece for item in items for piece in standing_alone(item) + resumed(name) * isinstance(item, Syllable)
    )
    cuts = any(isinstance(item, Syllable) for item in items)
    return ir.sequence(reader.note_prosody(name) if cuts else ir.EMPTY, insert(output))
