"""Words that no training utterance holds, recognized with the triphones of other words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from nevisa_fst.corpus import Corpus
from nevisa_fst.lexicon.triphones import TriphoneDictionary
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import Recipe
from recipes.aldiri.speech import only
from recipes.aldiri.workshop import Ranks, Workshop

_LEFT_OUT = 4
_FEW_SENONES = 150  # So few that different triphones must share them.

Phones = Mapping[str, Sequence[str]]
"""By word."""


class UnseenWord(NamedTuple):
    word: str
    triphones: int
    shared: int
    """Of its triphones, those that the words still in training have."""
    ranks: dict[str, Ranks]
    """By model."""


def best_covered(phones: Phones, count: int) -> list[str]:
    """Words, taken one at a time, that together leave the least share of their triphones untrained."""

    def untrained(words: list[str]) -> float:
        rest = _without(phones, words)
        return sum(len(rest.missing(phones[word])) / len(phones[word]) for word in words)

    chosen: list[str] = []
    for _ in range(count):
        chosen = min(([*chosen, word] for word in phones if word not in chosen), key=untrained)
    return chosen


def unseen_words(
    workshop: Workshop, recipe: Recipe, training: Corpus, test: Corpus, phones: Phones
) -> list[UnseenWord]:
    """They are left out together, and compete with all the other words."""
    words = best_covered(phones, _LEFT_OUT)
    report(f"leaving out {' '.join(words)}")
    rest, fewer = _without(phones, words), only(training, lambda each: each.text not in words)
    *before, last = recipe.stages
    models = {
        "Trained": (recipe, training),
        "Left out": (recipe, fewer),
        f"Left out, {_FEW_SENONES} senones": (
            replace(recipe, stages=(*before, replace(last, senones=_FEW_SENONES))),
            fewer,
        ),
        "Left out, monophones": (replace(recipe, stages=(*before, replace(last, tying="monophone"))), fewer),
    }
    ranks = {name: workshop.word_ranks(*model, test) for name, model in models.items()}

    def own(ranks: Ranks, word: str) -> Ranks:
        return [rank for rank, each in zip(ranks, test.utterances, strict=True) if each.text == word]

    return [
        UnseenWord(
            word,
            len(phones[word]),
            len(phones[word]) - len(rest.missing(phones[word])),
            {name: own(each, word) for name, each in ranks.items()},
        )
        for word in words
    ]


def _without(phones: Phones, words: Sequence[str]) -> TriphoneDictionary:
    return TriphoneDictionary.of_words(phones[word] for word in phones if word not in words)
