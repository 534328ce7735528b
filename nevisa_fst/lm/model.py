"""The back-off n-gram model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.lm.automaton import BackoffAutomaton
from nevisa_fst.lm.trie import ROOT, NgramTrie
from nevisa_fst.lm.vocabulary import (
    BOS_ID,
    EOS_ID,
    UNK,
    Ids,
    Sentences,
    Text,
    pack_words,
    unpack_words,
    word_ids,
)

Floats = NDArray[np.float64]

LOG_ZERO = -99 * math.log(10)
"""ARPA's stand-in for the logarithm of zero. Being finite, it is safe in sums and in graphs."""

ROUNDING_MASS = 1e-12
"""Probability that is left over by less than this cannot be told from rounding error."""


def unlisted_mass(trie: NgramTrie, probability: Floats) -> tuple[Floats, Floats]:
    """For each history, the probability of the words not listed after it: there, and one order lower."""
    here = 1 - trie.sum_by_history(probability)
    below = 1 - trie.sum_by_history(probability[trie.suffix])
    return np.maximum(here, ROUNDING_MASS), np.maximum(below, ROUNDING_MASS)


@dataclass(frozen=True, eq=False, repr=False)
class NgramModel:
    """P(w | h) is that of the n-gram hw if it is listed, and otherwise backoff(h) × P(w | suffix of h)."""

    words: tuple[str, ...]
    """`<s>`, `</s>`, then the rest sorted, with `<unk>` if the vocabulary is open."""
    trie: NgramTrie
    log_probability: Floats
    """Natural logarithms, by node."""
    log_backoff: Floats
    """Likewise; zero at the root and at the highest order."""

    @classmethod
    def normalized(cls, words: tuple[str, ...], trie: NgramTrie, probability: Floats) -> "NgramModel":
        """The model that lists these probabilities, and backs off so that each history sums to one."""
        here, below = unlisted_mass(trie, probability)
        log_backoff = np.where(below > ROUNDING_MASS, np.log(here / below), 0.0)
        log_backoff[ROOT] = 0.0
        return cls(words, trie, np.log(np.clip(probability, math.exp(LOG_ZERO), 1.0)), log_backoff)

    @property
    def order(self) -> int:
        return self.trie.order

    @property
    def size(self) -> int:
        """The number of n-grams of all orders."""
        return len(self.trie) - 1

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of unigrams, of bigrams, and so on."""
        return tuple(level.stop - level.start for level in self.trie.levels)

    def __repr__(self) -> str:
        return f"NgramModel(order={self.order}, sizes={self.sizes})"

    def automaton(self) -> BackoffAutomaton:
        return BackoffAutomaton.of_trie(self.trie, self.log_probability, self.log_backoff)

    def score(self, sentence: Sequence[str]) -> float:
        """The natural log probability of a sentence and its end. For many, `score_words` is far faster."""
        return float(self.score_words([sentence]).sum())

    def score_words(self, sentences: Sentences) -> Floats:
        """The natural log probability of every word and sentence end, in the order of the text.

        An unknown word counts as `<unk>`, and scores -inf if the model has none.
        """
        return self.score_text(Text.encode(sentences))

    def score_text(self, text: Text) -> Floats:
        """`score_words` of a text that is already encoded."""
        if UNK in self.words:
            text = text.limited_to(self.words)
        trie, nodes = NgramTrie.of_stream(text.tokens, text.depth, len(text.words), self.order)
        predicted: Ids = nodes[text.tokens != BOS_ID]
        return self.score_ngrams(text.words, trie)[predicted]

    def score_ngrams(self, words: Sequence[str], ngrams: NgramTrie) -> Floats:
        """log P(word | history) at each node of another trie, over other `words`; -inf for unknown ones."""
        own_word = word_ids(words, self.words)
        own_node = np.full(len(ngrams), ROOT, np.int64)
        scores = np.full(len(ngrams), -np.inf)
        for level in ngrams.levels:
            history = own_node[ngrams.history[level]]
            own_node[level] = node = self.trie.find(history, own_word[ngrams.word[level]])
            backed_off = np.where(history >= 0, self.log_backoff[history], 0.0) + scores[ngrams.suffix[level]]
            scores[level] = np.where(node >= 0, self.log_probability[node], backed_off)
        return scores

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The model in narrow arrays, for `np.savez_compressed`. Weights become float32."""
        histories = self.trie.levels[-1].start
        followers = np.bincount(self.trie.history[1:], minlength=histories)
        return {
            "words": pack_words(self.words),
            "order": np.array(self.order),
            "followers": followers.astype(np.min_scalar_type(len(self.words))),
            "word": self.trie.word[1:].astype(np.min_scalar_type(len(self.words))),
            "log_probability": self.log_probability[1:].astype(np.float32),
            "log_backoff": self.log_backoff[1:histories].astype(np.float32),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "NgramModel":
        """The inverse of `to_arrays`. Arrays that do not make a model are a `ValueError`."""
        try:
            words = unpack_words(arrays["words"])
            trie = _unpack_trie(len(words), int(arrays["order"]), arrays["followers"], arrays["word"])
            log_probability = np.append(LOG_ZERO, arrays["log_probability"].astype(np.float64))
            log_backoff = np.append(0.0, arrays["log_backoff"].astype(np.float64))
        except KeyError as error:
            raise ValueError(f"the n-gram arrays lack {error}") from error
        except TypeError as error:
            raise ValueError(f"the n-gram arrays are of the wrong type: {error}") from error
        _require(
            (len(log_probability), len(log_backoff)) == (len(trie), trie.levels[-1].start),
            "there are not as many weights as n-grams",
        )
        _require(
            np.isfinite(log_probability).all() and np.isfinite(log_backoff).all(), "a weight is not finite"
        )
        return cls(words, trie, log_probability, np.pad(log_backoff, (0, len(trie) - len(log_backoff))))


def _unpack_trie(vocabulary_size: int, order: int, followers: NDArray[Any], word: NDArray[Any]) -> NgramTrie:
    followers, word = followers.astype(np.int64, casting="safe"), word.astype(np.int64, casting="safe")
    _require(order >= 1 and followers.ndim == word.ndim == 1, "the order or a shape is wrong")
    _require(len(followers) > 0 and followers[ROOT] == vocabulary_size, "not every word has a unigram")
    _require(followers.min() >= 0 and followers.sum() == len(word), "the histories do not match the n-grams")
    _require(word.min() >= 0 and word.max() < vocabulary_size, "a word is not in the vocabulary")
    keys = np.append(-1, np.repeat(np.arange(len(followers)), followers) * vocabulary_size + word)
    _require((np.diff(keys) > 0).all(), "the n-grams are repeated or out of order")
    trie = NgramTrie(vocabulary_size, order, keys)
    _require(trie.levels[-1] == slice(len(followers), len(trie)), "the order does not match the n-grams")
    _require(trie.suffix.min() >= 0, "an n-gram lacks its suffix")
    _require((trie.word[trie.history] != EOS_ID).all(), "an n-gram goes on after </s>")
    return trie


def _require(condition: bool | np.bool_, otherwise: str) -> None:
    if not condition:
        raise ValueError(f"the n-gram arrays are inconsistent: {otherwise}")
