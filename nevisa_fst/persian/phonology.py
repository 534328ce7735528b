"""Strings of phones, one character a phone, and what happens where two morphemes meet.

Two further characters occur until a word's variants are final: `-` before a suffix, and `w` for the glide of
the diphthong ow, which is mostly said as a plain o.
"""

import re
from collections.abc import Iterable

VOWELS = "aeoAiu"
ZWNJ = "\u200c"

Readings = dict[str, float]
"""The ways to say something, each with its probability."""

_SYLLABLES = re.compile("K?V(K{1,3}V)*K{0,2}".replace("K", f"[^{VOWELS}]").replace("V", f"[{VOWELS}]"))


def is_well_formed(phones: str) -> bool:
    """Whether the phones divide into Persian syllables, which are CV, CVC and CVCC."""
    return _SYLLABLES.fullmatch(phones) is not None


def plain(phones: str) -> str:
    """A reading without the marks that are not phones."""
    return phones.replace("-", "").replace("w", "")


def citation_form(phones: str) -> str:
    """A standard reading as it is said with care: the glide of ow is a v before a vowel, or else silent."""
    return plain(re.sub(f"w(?=-?[{VOWELS}])", "v", phones))


def glide(before: str, after: str) -> str:
    """The consonant, if any, that keeps the last phone of `before` from meeting the first of `after`."""
    if not before or not after or before[-1] not in VOWELS or after[0] not in VOWELS:
        return ""
    return "y" if before[-1] == "i" and after[0] != "i" else "?"


def join(*parts: str) -> str:
    """The parts of one word."""
    phones = ""
    for part in parts:
        phones += glide(phones, part) + part
    return phones


def with_ezafe(phones: str) -> str:
    """A word linked to its modifier: ketAb-e, xAne-ye."""
    return phones + ("-ye" if phones[-1] in VOWELS + "w" else "-e")


def pooled(readings: Iterable[tuple[str, float]]) -> Readings:
    """Add up the weights of equal readings and scale them to sum to one, likeliest first."""
    sums: Readings = {}
    for phones, weight in readings:
        if weight > 0:
            sums[phones] = sums.get(phones, 0.0) + weight
    total = sum(sums.values())
    return {phones: weight / total for phones, weight in sorted(sums.items(), key=lambda item: -item[1])}
