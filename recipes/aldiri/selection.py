"""Settings are tried on held-out training speakers, and the test speakers have no say."""

from dataclasses import replace
from typing import NamedTuple

from nevisa_fst.corpus import Corpus
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import Recipe, Stage
from recipes.aldiri.speech import held_out, respelled, unvowelled
from recipes.aldiri.workshop import Ranks, Workshop


class Attempt(NamedTuple):
    name: str
    recipe: Recipe
    ranks: Ranks


def attempts(workshop: Workshop, paper: Recipe, training: Corpus) -> list[Attempt]:
    first, second = held_out(training)
    discriminant = Stage(senones=500, gaussians=4, passes=2, frames_per_senone=50, lda=40, mllt=True)
    no_cmn = replace(paper, front_end=replace(paper.front_end, subtract_mean=False))
    scaled = replace(paper, front_end=replace(paper.front_end, divide_deviation=True))
    floored = replace(paper, front_end=replace(paper.front_end, dynamic_range_db=25))
    longer = replace(paper.topology, states=4)
    larger = Stage(senones=300, gaussians=8, passes=3)
    recipes = {
        "The paper's: 39 coefficients, CMN, double length": paper,
        "Equal lengths at the start": replace(paper, double_length=""),
        "No CMN": no_cmn,
        "LDA and MLLT": replace(paper, stages=(*paper.stages, discriminant)),
        "Variance normalisation": scaled,
        "Fewer senones, 8 Gaussians, 3 more passes": replace(paper, stages=(*paper.stages, larger)),
        "Variance normalisation, and those passes": replace(scaled, stages=(*paper.stages, larger)),
        "Four states a phone": replace(paper, topology=longer),
        "A spectral floor at 25 dB": floored,
        "That floor, with LDA and MLLT": replace(floored, stages=(*paper.stages, discriminant)),
        "Four states, that floor, LDA and MLLT": replace(
            floored, topology=longer, stages=(*paper.stages, discriminant)
        ),
    }
    tried = []
    for name, recipe in recipes.items():
        report(f"held-out speakers: {name}")
        tried.append(Attempt(name, recipe, workshop.word_ranks(recipe, first, second)))
    return tried


def best(tried: list[Attempt]) -> Attempt:
    """The earliest of those with the most words right."""
    return max(tried, key=lambda attempt: attempt.ranks.count(1))


def without_vowel_marks(workshop: Workshop, paper: Recipe, training: Corpus) -> Ranks:
    """On the held-out speakers, with the transcripts as the corpus has them."""
    report("held-out speakers: no vowel marks")
    return workshop.word_ranks(paper, *held_out(respelled(training, unvowelled)))
