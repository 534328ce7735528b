"""From text to a back-off model."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.counts import Counts
from nevisa_fst.lm.model import Floats, NgramModel
from nevisa_fst.lm.smoothing import SMOOTHINGS
from nevisa_fst.lm.trie import ROOT, NgramTrie
from nevisa_fst.lm.vocabulary import BOS_ID, UNK, Sentences, Text, word_list


def estimate(
    sentences: Sentences,
    *,
    order: int = 3,
    smoothing: str = "kneser-ney",
    cutoffs: Sequence[int] = (),
    vocabulary: Iterable[str] | None = None,
) -> NgramModel:
    """An n-gram model of sentences, each a sequence of words.

    `smoothing` is "kneser-ney", "katz", "witten-bell" or "add-one". `cutoffs` are for bigrams, trigrams
    and so on: an n-gram that occurs no more often is left out, as are the longer ones that contain it.
    With a `vocabulary`, the model has exactly those words, and `<unk>` for all others.
    """
    check_settings(order, smoothing, cutoffs)
    text = Text.encode(sentences)
    if not len(text.tokens):
        raise NevisaError("there are no sentences to estimate a language model from")
    if vocabulary is not None:
        text = text.limited_to(word_list([*vocabulary, UNK]))

    # Discounts come from all counts; what is cut off afterwards is left to the lower orders.
    counts, method = Counts.of_text(text, order), SMOOTHINGS[smoothing]
    keep = _above_cutoffs(counts, cutoffs)
    share = np.where(counts.occurrences > 0, method.share(counts), 0.0)[keep]
    trie = counts.trie.subset(keep)
    spread = _interpolated if method.interpolated else _backed_off
    return NgramModel.normalized(text.words, trie, spread(trie, share))


def check_settings(order: int, smoothing: str, cutoffs: Sequence[int]) -> None:
    """Refuse what `estimate` would, for callers that have long work to do first."""
    if order < 1:
        raise NevisaError(f"the order must be 1 or more, not {order}")
    if smoothing not in SMOOTHINGS:
        raise NevisaError(f"unknown smoothing {smoothing!r}; choose from {', '.join(SMOOTHINGS)}")
    if len(cutoffs) >= order:
        raise NevisaError(
            f"cut-offs begin at bigrams, so order {order} takes {order - 1}, not {len(cutoffs)}"
        )
    if min(cutoffs, default=0) < 0:
        raise NevisaError(f"a cut-off must be 0 or more, not {min(cutoffs)}")


def _above_cutoffs(counts: Counts, cutoffs: Sequence[int]) -> NDArray[np.bool_]:
    keep = np.ones(len(counts.trie), bool)
    for level, cutoff in zip(counts.trie.levels[1:], cutoffs, strict=False):
        keep[level.start :] &= counts.occurrences[level.start :] > cutoff
    return keep


def _interpolated(trie: NgramTrie, share: Floats) -> Floats:
    """Each n-gram gets its share, and of its history's remainder what the lower order would give it."""
    remainder = 1 - trie.sum_by_history(share)
    probability = share.copy()
    probability[ROOT] = 1 / (trie.vocabulary_size - 1)  # Below the unigrams, all words are alike.
    for level in trie.levels:
        probability[level] += remainder[trie.history[level]] * probability[trie.suffix[level]]
    probability[[ROOT, BOS_ID + 1]] = 0.0
    return probability


def _backed_off(trie: NgramTrie, share: Floats) -> Floats:
    """Each n-gram gets its share alone, scaled up where every word follows its history."""
    total = trie.sum_by_history(share)
    unseen = trie.vocabulary_size - 1 - trie.sum_by_history(share > 0)
    probability = share / np.where(unseen == 0, total, 1.0)[trie.history]
    probability[share == 0] = (1 - total[ROOT]) / max(unseen[ROOT], 1)  # Words that the text lacks.
    probability[[ROOT, BOS_ID + 1]] = 0.0
    return probability
