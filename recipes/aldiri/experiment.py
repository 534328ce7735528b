"""Every experiment of the paper, on the spoken commands."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.arabic import arabic
from nevisa_fst.corpus import Corpus
from nevisa_fst.lexicon.triphones import TriphoneDictionary
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import Recipe
from recipes.aldiri.mappings import Mismatch, across_distortions, across_speakers
from recipes.aldiri.selection import Attempt, attempts, best, without_vowel_marks
from recipes.aldiri.speech import commands, vowelled_words
from recipes.aldiri.triphone_ranks import triphone_ranks
from recipes.aldiri.unseen import UnseenWord, unseen_words
from recipes.aldiri.workshop import Ranks, Workshop


class Baseline(NamedTuple):
    words: Ranks
    triphones: Ranks
    linked_triphones: Ranks


@dataclass(frozen=True)
class Results:
    test: Corpus
    dictionary: TriphoneDictionary
    attempts: list[Attempt]
    unvowelled: Ranks
    chosen: Attempt
    """Trained again on all the training speakers, with its ranks on the test speakers."""
    baselines: dict[tuple[int, bool], Baseline]
    """By the number of coefficients, and whether there is CMN."""
    speakers: Mismatch
    distortions: Mismatch
    unseen: list[UnseenWord]


def run(data: Path, paper: Recipe, workshop: Workshop) -> Results:
    training, test = commands(data, "train"), commands(data, "test")
    lexicon = arabic().pronounce(vowelled_words().values())
    phones = {word: variants[0].phones for word, variants in lexicon.items()}
    dictionary = TriphoneDictionary.of_words(phones[each.text or ""] for each in training.utterances)

    tried = attempts(workshop, paper, training)
    chosen = best(tried)
    report(f"test speakers: {chosen.name}")
    chosen = chosen._replace(ranks=workshop.word_ranks(chosen.recipe, training, test))
    baselines = {}
    for orders, cmn in ((0, False), (0, True), (2, False), (2, True)):
        front_end = replace(paper.front_end, delta_orders=orders, subtract_mean=cmn)
        report(f"{front_end.dimension} coefficients {'with' if cmn else 'without'} CMN")
        recipe = replace(paper, front_end=front_end)
        baselines[front_end.dimension, cmn] = _baseline(workshop, recipe, training, test, dictionary)
    return Results(
        test,
        dictionary,
        tried,
        without_vowel_marks(workshop, paper, training),
        chosen,
        baselines,
        across_speakers(workshop, paper, training, test),
        across_distortions(workshop, paper, training, test, data),
        unseen_words(workshop, paper, training, test, phones),
    )


def _baseline(
    workshop: Workshop, recipe: Recipe, training: Corpus, test: Corpus, dictionary: TriphoneDictionary
) -> Baseline:
    @cache
    def both() -> tuple[Ranks, Ranks]:
        return triphone_ranks(workshop.model(recipe, training), dictionary, workshop.shards(recipe, test))

    return Baseline(
        workshop.word_ranks(recipe, training, test),
        workshop.kept(("triphones", recipe, training, test), lambda: both()[0]),
        workshop.kept(("linked triphones", recipe, training, test), lambda: both()[1]),
    )
