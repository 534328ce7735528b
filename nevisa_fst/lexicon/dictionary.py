"""Pronunciation dictionaries."""

from typing import NamedTuple


class Pronunciation(NamedTuple):
    """One way to say a word. The weights of a word's variants are relative to each other."""

    phones: tuple[str, ...]
    weight: float = 1.0


Lexicon = dict[str, tuple[Pronunciation, ...]]
"""Each word's variants, the likeliest first."""

_ANOTHER_WORDS_SHARE = 0.02


def spelled_as_said(lexicon: Lexicon) -> Lexicon:
    """Make unlikely each variant that is the first pronunciation of another word.

    Text has far more standard spellings than colloquial ones, so an n-gram model would write the standard
    one whatever was said. A variant that only adds to its word's first, as ezafe does, keeps its weight.
    """
    firsts = {variants[0].phones for variants in lexicon.values()}

    def weighed(variant: Pronunciation, first: tuple[str, ...]) -> Pronunciation:
        borrowed = variant.phones in firsts and variant.phones[: len(first)] != first
        return variant._replace(weight=variant.weight * _ANOTHER_WORDS_SHARE) if borrowed else variant

    return {
        word: tuple(weighed(each, variants[0].phones) for each in variants)
        for word, variants in lexicon.items()
    }
