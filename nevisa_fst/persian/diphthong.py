"""The diphthong ow as a phone of its own, as Ahadi (1999) has it. Otherwise it is said as o or as o v."""

import re
from collections.abc import Iterable, Sequence

from nevisa_fst.lexicon import Pronunciation
from nevisa_fst.persian.phonology import VOWELS, plain

DIPHTHONG = "ow"

_MARKED = re.compile(f"ow(?!-?[{VOWELS}])")  # Before a vowel the glide is a v.
_REST = re.compile(f"o(?:v(?![{VOWELS}])|(?!v))")


def with_diphthong(variants: Sequence[Pronunciation], readings: Iterable[str]) -> tuple[Pronunciation, ...]:
    """The variants, with ow wherever they begin as one of the word's standard `readings` does before its ow.

    Variants that become equal are pooled, and the first stays first.
    """
    before = {plain(reading[: match.start()]) for reading in readings for match in _MARKED.finditer(reading)}
    weights: dict[tuple[str, ...], float] = {}
    for variant, weight in variants:
        text, phones = "".join(variant), list(variant)
        for match in reversed(list(_REST.finditer(text))):
            if text[: match.start()] in before:
                phones[match.start() : match.end()] = [DIPHTHONG]
        weights[tuple(phones)] = weights.get(tuple(phones), 0.0) + weight
    return tuple(Pronunciation(*entry) for entry in weights.items())
