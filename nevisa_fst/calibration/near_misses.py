"""Sentences that are nearly what was said. The benchmarks make theirs the same way."""

from collections.abc import Sequence

import numpy as np

from nevisa_fst.lexicon import Language

Sentence = tuple[str, ...]

_DRAWS = 20


def with_another_word(
    sentence: Sentence, vocabulary: Sequence[str], language: Language, rng: np.random.Generator
) -> Sentence | None:
    """Any one word is replaced, by one that cannot sound like it."""
    at = int(rng.integers(len(sentence)))
    for other in (vocabulary[it] for it in rng.integers(len(vocabulary), size=_DRAWS)):
        if not sound_alike(other, sentence[at], language):
            return (*sentence[:at], other, *sentence[at + 1 :])
    return None


def with_its_opposite(sentence: Sentence, language: Language) -> Sentence | None:
    """The last word that has an opposite is replaced by that."""
    opposites = language.rivals(sentence, language.pronounce).opposites
    for at in reversed(range(len(sentence))):
        for other in opposites.get(sentence[at], ()):
            return (*sentence[:at], *other.split(), *sentence[at + 1 :])
    return None


def sound_alike(one: str, other: str, language: Language) -> bool:
    lexicon = language.pronounce([one, other])
    first, second = ({variant.phones for variant in lexicon.get(word, ())} for word in (one, other))
    return one == other or bool(first & second)
