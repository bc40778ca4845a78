"""Bundles to and from their spelling."""

from __future__ import annotations

import unicodedata
from functools import cache
from itertools import product

from soundlaw.errors import WordError
from soundlaw.notations.asca.chart import CLICKS, DIACRITICS, PHONES, TIE
from soundlaw.notations.asca.features import Bundle, changed, has, signed

UNSPELLABLE = "\ufffd"
_FURTHEST = 7  # features between a bundle and a base phone that may spell it

RESPELLINGS = {
    **{letter: unicodedata.normalize("NFD", letter) for letter in "ãẽĩõũỹ"},
    "ɚ": "ə˞",
    "ɝ": "ɜ˞",
    **dict(zip("ꭤǝℇℎℏ", "ɑəɛhħ", strict=True)),
}
_RAISED = dict(zip("'jwghHszlrmnPTGNvyXRe?ɦɲɳŋɴʋɥχʁəʔ", "ʼʲʷˠʰʱˢᶻˡʵᵐⁿᶮᶯᵑᶰᶹᶣᵡʶᵊˀʱᶮᶯᵑᶰᶹᶣᵡʶᵊˀ", strict=True))
_AIDS = {
    **dict(zip("g?!φ^\u035c", f"ɡʔǃɸ{TIE}{TIE}", strict=True)),
    **{'"' + typed: raised for typed, raised in _RAISED.items()},
}
WORD_AIDS = {**_AIDS, **dict(zip("SZCJGNBRXHAEIOUYW", "ʃʒɕʝɢɴʙʀχʜɐɛɪɔʊʏɯ", strict=True))}
RULE_AIDS = {**_AIDS, "ñ": "ɲ", "ł": "ɬ", "¢": "t͡s", "ƛ": "t͡ɬ", "λ": "d͡ɮ"}
RULE_AIDS |= {letter: plain for letter, plain in RESPELLINGS.items() if letter not in "ãẽĩõũỹ"}


@cache
def bases() -> dict[str, Bundle]:
    """The base phones, and clicks with a tie between their two letters."""
    tied = {
        phone.replace(click, TIE + click if phone.endswith(click) else click + TIE): bundle
        for phone, bundle in PHONES.items()
        for click in CLICKS
        if click in (phone[1:], phone[:-1])
    }
    return {**PHONES, **tied}


def ways_to_type(text: str) -> list[str]:
    """In a word."""
    choices = ([letter, *(typed for typed, meant in WORD_AIDS.items() if meant == letter)] for letter in text)
    return ["".join(letters) for letters in product(*choices)]


def with_diacritic(bundle: Bundle, mark: str) -> Bundle:
    """Raises WordError if the segment cannot take it."""
    if mark == "ʰ" and has(bundle, signed("cons voice")):
        mark = "ʱ"
    needs, sets = DIACRITICS[mark]
    if not has(bundle, needs):
        wanted = ", ".join("-+"[value] + name for name, value in needs.items())
        raise WordError(f"{spelling(bundle)} cannot take ◌{mark}, which needs a segment that is [{wanted}]")
    return changed(bundle, sets)


def unknown(letter: str) -> WordError:
    advice = "as a letter and a diacritic" if unicodedata.normalize("NFD", letter) != letter else "in IPA"
    shown = "◌" * bool(unicodedata.combining(letter)) + letter
    return WordError(f"{shown} (U+{ord(letter):04X}) is no phone or diacritic here; write it {advice}, or use --alias")


def split(text: str) -> tuple[str, list[Bundle]]:
    """Phones as a rule writes them: any diacritics before the first, and the bundles. Raises WordError."""
    for typed in sorted(RULE_AIDS, key=len, reverse=True):
        text = text.replace(typed, RULE_AIDS[typed])
    leading, at = "", 0
    bundles: list[Bundle] = []
    while at < len(text):
        phone = next((text[at : at + n] for n in range(8, 0, -1) if text[at : at + n] in bases()), text[at])
        if phone in bases():
            bundles.append(bases()[phone])
        elif phone not in DIACRITICS:
            raise unknown(phone)
        elif bundles:
            bundles[-1] = with_diacritic(bundles[-1], phone)
        else:
            leading += phone
        at += len(phone)
    return leading, bundles


def _by_distance(bundle: Bundle) -> list[str]:
    return sorted(PHONES, key=lambda phone: (PHONES[phone] ^ bundle).bit_count())


def nearest(bundle: Bundle) -> str:
    return _by_distance(bundle)[0]


@cache
def spelling(bundle: Bundle) -> str:
    """The nearest base phone from which one pass through the diacritics arrives at the bundle."""
    fitting = {mark: sets for mark, (needs, sets) in DIACRITICS.items() if has(bundle, needs) and has(bundle, sets)}
    for phone in _by_distance(bundle):
        if ((built := PHONES[phone]) ^ bundle).bit_count() > _FURTHEST:
            break
        for mark, sets in fitting.items():
            if built != bundle and (marked := changed(built, sets)) != built:
                phone, built = phone + mark, marked
        if built == bundle:
            return phone
    return UNSPELLABLE
