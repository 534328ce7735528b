"""Several models mixed into one."""

from collections.abc import Sequence

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.model import Floats, NgramModel
from nevisa_fst.lm.trie import NgramTrie
from nevisa_fst.lm.vocabulary import BOS_ID, UNK, Sentences, Text, word_ids, word_list

_MOST_ITERATIONS = 1000
_SETTLED = 1e-7


def interpolate(models: Sequence[NgramModel], weights: Sequence[float] | None = None) -> NgramModel:
    """One back-off model with the words and n-grams of all. Weights are relative, and equal by default.

    Each listed n-gram gets the weighted mean of the models' probabilities, a model giving nothing to a
    word that it lacks. The others back off, which comes close to that mean.
    """
    shares = relative_weights(len(models), weights)
    words = word_list(word for model in models for word in model.words)
    tables = []
    for model in models:
        ids = word_ids(model.words, words)
        tables += [ids[table] for table in model.trie.tables()]
    trie, _ = NgramTrie.of_tables(tables, len(words))
    probability = np.zeros(len(trie))
    for model, share in zip(models, shares, strict=True):
        probability += share * np.exp(model.score_ngrams(words, trie))
    return NgramModel.normalized(words, trie, probability)


def fit_weights(models: Sequence[NgramModel], held_out: Sentences) -> list[float]:
    """The interpolation weights under which `held_out` is likeliest, by expectation maximisation."""
    _check_count(len(models))
    words = word_list([UNK, *(word for model in models for word in model.words)])
    text = Text.encode(held_out).limited_to(words)
    if not len(text.tokens):
        raise NevisaError("there are no held-out sentences to fit the weights on")
    trie, nodes = NgramTrie.of_stream(
        text.tokens, text.depth, len(words), max(model.order for model in models)
    )
    scored = nodes[(text.tokens != BOS_ID) & (text.tokens != words.index(UNK))]
    return likeliest_weights(np.exp([model.score_ngrams(words, trie)[scored] for model in models]))


def likeliest_weights(likelihood: Floats) -> list[float]:
    """Expectation maximisation on models × tokens probabilities."""
    models, tokens = likelihood.shape
    weights = np.full(models, 1 / models)
    for _ in range(_MOST_ITERATIONS):
        previous, weights = weights, weights * (likelihood @ (1 / (weights @ likelihood))) / tokens
        if np.abs(weights - previous).max() < _SETTLED:
            break
    return [float(weight) for weight in weights]


def relative_weights(models: int, weights: Sequence[float] | None) -> Floats:
    """The weights of so many models, checked and scaled to sum to one."""
    _check_count(models)
    shares = np.ones(models) if weights is None else np.array(weights, np.float64)
    if len(shares) != models:
        raise NevisaError(f"{models} models need {models} weights, not {len(shares)}")
    if not (np.isfinite(shares).all() and shares.min() >= 0 and shares.sum() > 0):
        raise NevisaError("weights must be numbers of 0 or more, and not all 0")
    return shares / float(shares.sum())


def _check_count(models: int) -> None:
    if not models:
        raise NevisaError("there are no models to interpolate")
