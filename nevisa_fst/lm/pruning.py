"""Entropy pruning (Stolcke 1998): drop the n-grams that backing off predicts nearly as well."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.model import Floats, NgramModel, unlisted_mass
from nevisa_fst.lm.trie import ROOT
from nevisa_fst.lm.vocabulary import BOS_ID, EOS_ID


def prune(model: NgramModel, *, threshold: float | None = None, size: int | None = None) -> NgramModel:
    """Keep at most `size` n-grams, and none whose loss raises perplexity by a fraction below `threshold`.

    Unigrams all stay, and so do the history and the suffix of every n-gram that stays.
    """
    if threshold is None and size is None:
        raise NevisaError("pruning needs a threshold or a size")
    if threshold is not None and not threshold >= 0:
        raise NevisaError(f"the pruning threshold must be 0 or more, not {threshold}")
    if size is not None and size < len(model.words):
        raise NevisaError(f"cannot prune to {size} n-grams: the {len(model.words)} unigrams all stay")

    trie, worth = model.trie, np.maximum(removal_entropy(model), 0.0)
    worth[: trie.levels[0].stop] = np.inf
    for level in reversed(trie.levels[1:]):
        np.maximum.at(worth, trie.history[level], worth[level].copy())
        np.maximum.at(worth, trie.suffix[level], worth[level].copy())

    keep = worth >= np.log1p(threshold or 0.0)
    if size is not None:
        # Among equals the shorter n-grams come first, so none is kept without its parts.
        keep[np.argsort(-worth, kind="stable")[size + 1 :]] = False
    return _without_others(model, keep)


def removal_entropy(model: NgramModel) -> Floats:
    """By node, the relative entropy in nats between the model and the model without that n-gram.

    It has no meaning for unigrams.
    """
    trie, probability = model.trie, np.exp(model.log_probability)
    unlisted, unlisted_below = (mass[trie.history] for mass in _backoff_mass(model))
    new_backoff = np.log((unlisted + probability) / (unlisted_below + probability[trie.suffix]))
    own_change = new_backoff + model.log_probability[trie.suffix] - model.log_probability
    others_change = new_backoff - model.log_backoff[trie.history]
    return -_joint_probability(model)[trie.history] * (probability * own_change + unlisted * others_change)


def _backoff_mass(model: NgramModel) -> tuple[Floats, Floats]:
    """`unlisted_mass` by the back-off weights, which a file with few decimals states better than 1 - Σp."""
    _, below = unlisted_mass(model.trie, np.exp(model.log_probability))
    return np.exp(model.log_backoff) * below, below


def _joint_probability(model: NgramModel) -> Floats:
    """How often each n-gram occurs, by the chain rule. Sentences begin as often as they end."""
    joint = np.exp(model.log_probability)
    joint[ROOT], joint[BOS_ID + 1] = 1.0, joint[EOS_ID + 1]
    for level in model.trie.levels[1:]:
        joint[level] *= joint[model.trie.history[level]]
    return joint


def _without_others(model: NgramModel, keep: NDArray[np.bool_]) -> NgramModel:
    trie, probability = model.trie, np.exp(model.log_probability)
    unlisted, unlisted_below = _backoff_mass(model)
    unlisted += trie.sum_by_history(probability * ~keep)
    unlisted_below += trie.sum_by_history(probability[trie.suffix] * ~keep)
    log_backoff = np.log(unlisted / unlisted_below)
    # Exactly zero, since a history that only backs off needs no state in the automaton.
    log_backoff[(trie.sum_by_history(keep) == 0) & (trie.sum_by_history(~keep) > 0)] = 0.0
    return NgramModel(model.words, trie.subset(keep), model.log_probability[keep], log_backoff[keep])
