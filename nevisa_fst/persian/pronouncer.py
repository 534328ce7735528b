"""Normalised words to weighted pronunciations."""

from collections.abc import Sequence

from nevisa_fst.lexicon import Lexicon, Pronunciation
from nevisa_fst.persian.latin import read_transcription
from nevisa_fst.persian.phonology import Readings, pooled

_LEAST_WEIGHT = 0.04
_MOST_VARIANTS = 6


def pronounce(words: Sequence[str]) -> Lexicon:
    """The variants of each word that can be read."""
    return {word: _variants(readings) for word in words if (readings := read_transcription(word))}


def _variants(readings: Readings) -> tuple[Pronunciation, ...]:
    likeliest = list(readings.items())[:_MOST_VARIANTS]
    kept = pooled(item for rank, item in enumerate(likeliest) if rank == 0 or item[1] >= _LEAST_WEIGHT)
    return tuple(Pronunciation(tuple(phones), weight) for phones, weight in kept.items())
