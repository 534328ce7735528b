"""Mixtures trained on clean speech, one set for each front end that the methods need."""

from dataclasses import replace
from pathlib import Path

from nevisa_fst.acoustic import Topology
from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.features import FrontEnd, Mfcc
from nevisa_fst.languages import choose_language
from nevisa_fst.model import MODEL_FORMAT, Decoding
from nevisa_fst.parallel import workers
from nevisa_fst.persian import persian
from nevisa_fst.progress import report
from nevisa_fst.search import SearchSettings
from nevisa_fst.store import DEFAULT_MODEL
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import Recipe, Stage
from recipes.fa.recordings import given_corpora
from recipes.robustness.tasks import BUILD

PLAIN, CMS, PCA, RCC, VTLN, NETWORK = "plain", "cms", "pca", "rcc", "vtln", "network"

_SEED = Stage("monophone", gaussians=4, passes=10, iterations=2, minutes=15)
_TRIPHONES = Stage("tree", senones=250, gaussians=4, passes=3, iterations=3)


def clean_model(data: Path, speech_set: str, kind: str, speaker: str) -> Path:
    """Trained once. The digits' model is of the half of their speakers that `speaker` is not in."""
    if kind == NETWORK:
        return DEFAULT_MODEL
    speech, language, name = data / "speech", persian(), f"{speech_set}-{kind}"
    recipe = Recipe(stages=(_SEED, _TRIPHONES, _TRIPHONES))
    if speech_set == "an4":
        corpus = read_corpus(speech / "en-an4-train")
        language = choose_language(None, data / "pronunciations/an4.dic")
        search = SearchSettings(lm_weight=15, beam=18)
        recipe = replace(recipe, topology=Topology(4, 3), decoding=Decoding(ngram=search))
    elif speech_set == "digits":
        every = read_corpus(speech / "fa-digits").utterances
        speakers = sorted({utterance.speaker or "" for utterance in every})
        others = speakers[1 - speakers.index(speaker) % 2 :: 2]
        corpus, name = Corpus(tuple(it for it in every if it.speaker in others)), f"{name}-{others[0]}"
        small = replace(_TRIPHONES, senones=100, gaussians=2, frames_per_senone=50)
        recipe = Recipe(FrontEnd(Mfcc.for_rate(8000)), stages=(replace(_SEED, gaussians=2), small, small))
    else:
        corpus = sum(given_corpora(data), Corpus(()))
    if not MODEL_FORMAT.holds(path := BUILD / "models" / name):
        report(f"training {path}")
        with workers(1) as pool:
            train(corpus, language, path, _varied(recipe, kind), pool)
    return path


def _varied(recipe: Recipe, kind: str) -> Recipe:
    front_end = replace(recipe.front_end, subtract_mean=kind != PLAIN, root=0.1 * (kind == RCC))
    last = replace(recipe.stages[-1], pca=25 * (kind == PCA), vtln=kind == VTLN)
    return replace(recipe, front_end=front_end, stages=(*recipe.stages[:-1], last))
