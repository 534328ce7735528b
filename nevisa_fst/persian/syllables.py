"""Persian syllables: CV, CVC and CVCC, where a word's first glottal stop is not written."""

from collections.abc import Sequence
from itertools import pairwise

from nevisa_fst.persian.diphthong import DIPHTHONG
from nevisa_fst.persian.phonology import VOWELS

_NUCLEI = frozenset([*VOWELS, DIPHTHONG])


def syllabify(phones: Sequence[str]) -> tuple[str, ...]:
    """One word's syllables, each as its phones run together: `d a s t g A h` is `dast`, `gAh`.

    A syllable begins with exactly one consonant, so the division is unique. A foreign cluster at the
    start stays with the first vowel.
    """
    vowels = [place for place, phone in enumerate(phones) if phone in _NUCLEI]
    starts = [max(vowel - 1, before + 1) for before, vowel in pairwise(vowels)]
    return tuple("".join(phones[start:end]) for start, end in pairwise([0, *starts, len(phones)]) if end)
