"""Pronunciation dictionaries."""

from typing import NamedTuple


class Pronunciation(NamedTuple):
    """One way to say a word. The weights of a word's variants are relative to each other."""

    phones: tuple[str, ...]
    weight: float = 1.0


Lexicon = dict[str, tuple[Pronunciation, ...]]
"""Each word's variants, the likeliest first."""
