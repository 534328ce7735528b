"""An n-gram model of word classes, which may be clusters or parts of speech."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.model import Floats, NgramModel
from nevisa_fst.lm.trie import NgramTrie
from nevisa_fst.lm.vocabulary import (
    BOS,
    BOS_ID,
    EOS,
    EOS_ID,
    UNK,
    Ids,
    Text,
    pack_words,
    unpack_words,
    word_ids,
    word_list,
)


@dataclass(frozen=True, eq=False, repr=False)
class ClassModel:
    """A word scores max over c of P(c | history) × P(word | c): equations 2 and 3 of Sameti et al. (2011).

    In the history each word stands for its likeliest class. Where words have one class each, this is the
    usual class model. Where they have more, the scores sum to less than one.
    """

    ngrams: NgramModel
    """Its words are the classes."""
    words: tuple[str, ...]
    """`<s>`, `</s>`, then the rest sorted. Any other word is in the class `<unk>`, and cannot be scored."""
    classes: Ids
    """Words × the most classes that one has, the likeliest first: indices into `ngrams.words`."""
    log_membership: Floats
    """log P(word | class), of the same shape; -inf pads both."""

    @classmethod
    def of_counts(cls, ngrams: NgramModel, counts: Mapping[str, Mapping[str, float]]) -> "ClassModel":
        """From how often each word is in each class. The counts of `<unk>` only take their share."""
        totals = Counter[str]()
        for word, row in counts.items():
            if not row or not all(0 < count < np.inf for count in row.values()):
                raise NevisaError(f"«{word}» needs a class, and a count above 0 in each that it has")
            totals.update(row)
        index = {name: number for number, name in enumerate(ngrams.words) if number > EOS_ID}
        if missing := totals.keys() - index.keys():
            raise NevisaError(f"the n-gram model lacks the classes {', '.join(sorted(missing))}")
        words = word_list(counts.keys() - {UNK})
        if words == (BOS, EOS):
            raise NevisaError("a class model needs at least one word")
        classes = np.zeros((len(words), max(len(counts[word]) for word in words[2:])), np.int64)
        share = np.zeros(classes.shape)
        classes[EOS_ID, 0], share[:2, 0] = EOS_ID, 1
        for number, word in enumerate(words[2:], 2):
            for rank, (name, count) in enumerate(sorted(counts[word].items(), key=lambda x: (-x[1], x[0]))):
                classes[number, rank], share[number, rank] = index[name], count / totals[name]
        return cls(ngrams, words, classes, np.log(share, out=np.full(share.shape, -np.inf), where=share > 0))

    @property
    def order(self) -> int:
        return self.ngrams.order

    def __repr__(self) -> str:
        return f"ClassModel(words={len(self.words) - 2}, ngrams={self.ngrams!r})"

    def shortened(self, order: int) -> "ClassModel":
        """The model that this one backs off to, with no n-grams longer than `order`."""
        if order >= self.order:
            return self
        old, top = self.ngrams, self.ngrams.trie.levels[order - 1]
        trie = NgramTrie(old.trie.vocabulary_size, order, old.trie.keys[: top.stop])
        log_backoff = np.pad(old.log_backoff[: top.start], (0, top.stop - top.start))
        return replace(self, ngrams=NgramModel(old.words, trie, old.log_probability[: top.stop], log_backoff))

    def score_text(self, text: Text) -> Floats:
        """The natural log score of every word and sentence end; -inf for an unknown word."""
        word, names = word_ids(text.words, self.words)[text.tokens], self.ngrams.words
        unknown = names.index(UNK) if UNK in names else len(names)
        history = np.where(word >= 0, self.classes[word, 0], unknown)
        predicted, depth = np.flatnonzero(text.tokens != BOS_ID), text.depth

        # One short sequence for each class of each token: the classes before it, and then that class.
        token, rank = np.nonzero(np.isfinite(self.log_membership[word[predicted]]))
        at = predicted[token]
        back = np.arange(self.order - 1, -1, -1)
        table = history[np.maximum(at[:, None] - back, 0)]
        table[:, -1] = self.classes[word[at], rank]
        inside = back <= depth[at, None]
        own_depth = np.cumsum(inside, axis=1) - 1
        trie, nodes = NgramTrie.of_stream(table[inside], own_depth[inside], len(names) + 1, self.order)
        of_class = self.ngrams.score_ngrams((*names, UNK), trie)[nodes[np.cumsum(inside.sum(axis=1)) - 1]]

        scores = np.full(len(predicted), -np.inf)
        np.maximum.at(scores, token, of_class + self.log_membership[word[at], rank])
        return np.where(word[predicted] >= 0, scores, -np.inf)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return self.ngrams.to_arrays() | {
            "members": pack_words(self.words),
            "classes": self.classes.astype(np.min_scalar_type(len(self.ngrams.words))),
            "log_membership": self.log_membership.astype(np.float32),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "ClassModel":
        """The inverse of `to_arrays`. Arrays that do not make a model are a `ValueError`."""
        ngrams, words = NgramModel.from_arrays(arrays), unpack_words(arrays["members"])
        classes, weights = arrays["classes"].astype(np.int64), arrays["log_membership"].astype(np.float64)
        if classes.ndim != 2 or classes.shape != weights.shape or len(classes) != len(words):
            raise ValueError("the memberships do not match the words")
        if classes.min() < 0 or classes.max() >= len(ngrams.words):
            raise ValueError("a word is in a class that does not exist")
        if not (weights <= 0).all() or not np.isfinite(weights[:, 0]).all():
            raise ValueError("a membership is not a probability")
        return cls(ngrams, words, classes, weights)
