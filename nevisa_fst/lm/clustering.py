"""Word classes by the exchange algorithm (Martin, Liermann and Ney 1998).

With f(n) = n log n, a class bigram gives its own text the log likelihood

    Σ f(N(c, d)) − 2 Σ f(N(c)) + a constant,

and each word in turn moves to the class where that is highest.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.jit import kernel
from nevisa_fst.lm.model import Floats
from nevisa_fst.lm.vocabulary import BOS_ID, EOS_ID, UNK, Ids, Sentences, Text, word_list
from nevisa_fst.progress import log, track

MOST_CLASSES = 2000
_MOST_PASSES = 20
_LEAST_GAIN = 1e-6  # Less is rounding error, for which a word could move back and forth for ever.


def cluster_words(
    sentences: Sentences, classes: int = 200, *, vocabulary: Iterable[str] | None = None
) -> dict[str, int]:
    """The class, from 0, of each word that occurs. It stops early after a pass in which no word moves.

    Words outside `vocabulary` stay together in one more class, and are not listed.
    """
    if not 1 <= classes <= MOST_CLASSES:
        raise NevisaError(f"the number of classes must be from 1 to {MOST_CLASSES:,}, not {classes}")
    text = Text.encode(sentences)
    exchange = Exchange(
        text.limited_to(word_list([*(text.words if vocabulary is None else vocabulary), UNK])), classes
    )
    for _ in track(range(_MOST_PASSES), "Clustering words"):
        moved, gain = exchange.sweep()
        log.debug("%d words moved, for %.0f in log likelihood", moved, gain)
        if not moved:
            break
    return {exchange.words[word]: int(exchange.class_of[word]) for word in exchange.movable}


class _Neighbours(NamedTuple):
    """Word w has the other words from `bounds[w]` on one side of it, so many times each."""

    bounds: Ids
    word: Ids
    times: Ids

    @classmethod
    def of_pairs(cls, own: Ids, other: Ids, size: int) -> "_Neighbours":
        keys, times = np.unique((own * size + other)[own != other], return_counts=True)
        return cls(np.searchsorted(keys, np.arange(size + 1) * size), keys % size, times)


class Exchange:
    """A partition and its counts. At first the most frequent words have a class each, and the rest one."""

    def __init__(self, text: Text, classes: int) -> None:
        size, fixed = len(text.words), [BOS_ID, EOS_ID, text.words.index(UNK)]
        self.words, self._classes = text.words, classes
        self._count = np.bincount(text.tokens, minlength=size)
        ranked = np.argsort(-self._count, kind="stable")
        self.movable = ranked[(self._count[ranked] > 0) & ~np.isin(ranked, fixed)]
        if len(self.movable) < classes:
            raise NevisaError(
                f"{len(self.movable)} different words cannot fill {classes} classes; ask for fewer classes"
            )
        self.class_of = np.full(size, classes - 1)
        self.class_of[self.movable[:classes]] = np.arange(classes)
        self.class_of[fixed] = classes + np.arange(len(fixed))

        inside = text.tokens[1:] != BOS_ID
        first, second = text.tokens[:-1][inside], text.tokens[1:][inside]
        self._after = _Neighbours.of_pairs(first, second, size)
        self._before = _Neighbours.of_pairs(second, first, size)
        self._doubled = np.bincount(first[first == second], minlength=size)
        width = classes + len(fixed)
        pairs = self.class_of[first] * width + self.class_of[second]
        self._pairs = np.bincount(pairs, minlength=width * width).reshape(width, width)
        n = np.arange(len(text.tokens) + 1.0)
        self._n_log_n = n * np.log(np.maximum(n, 1))

    def sweep(self, words: Ids | None = None) -> tuple[int, float]:
        """Offer a move to each word, or to these. Returns how many moved, and the log likelihood gained."""
        return _sweep(
            self.movable if words is None else words,
            self._classes,
            self.class_of,
            self._pairs,
            self._count,
            self._doubled,
            self._before,
            self._after,
            self._n_log_n,
        )


@kernel
def _sweep(
    words: Ids,
    classes: int,
    class_of: Ids,
    pairs: Ids,
    count: Ids,
    doubled: Ids,
    before: _Neighbours,
    after: _Neighbours,
    f: Floats,
) -> tuple[int, float]:
    moved, gained, total = 0, 0.0, pairs.sum(axis=1)
    for word in words:
        left, right = _by_class(before, word, class_of, pairs), _by_class(after, word, class_of, pairs)
        old = class_of[word]
        _add(pairs, old, left, right, doubled[word], -1)
        total[old] -= count[word]

        gain = np.empty(classes)
        for c in range(classes):
            within = pairs[c, c] + left[c] + right[c] + doubled[word]
            gain[c] = f[within] - f[pairs[c, c]] - 2 * (f[total[c] + count[word]] - f[total[c]])
        for d in range(len(pairs)):
            for c in range(classes if left[d] else 0):
                if c != d:
                    gain[c] += f[pairs[d, c] + left[d]] - f[pairs[d, c]]
            for c in range(classes if right[d] else 0):
                if c != d:
                    gain[c] += f[pairs[c, d] + right[d]] - f[pairs[c, d]]
        new = int(gain.argmax()) if gain.max() > gain[old] + _LEAST_GAIN else old

        _add(pairs, new, left, right, doubled[word], 1)
        total[new] += count[word]
        class_of[word] = new
        moved, gained = moved + (new != old), gained + gain[new] - gain[old]
    return moved, gained


@kernel
def _by_class(neighbours: _Neighbours, word: int, class_of: Ids, pairs: Ids) -> Ids:
    times = np.zeros(len(pairs), np.int64)
    for at in range(neighbours.bounds[word], neighbours.bounds[word + 1]):
        times[class_of[neighbours.word[at]]] += neighbours.times[at]
    return times


@kernel
def _add(pairs: Ids, home: int, left: Ids, right: Ids, doubled: int, sign: int) -> None:
    """Put a word's bigrams into the class `home`, or take them out."""
    for other in range(len(pairs)):
        pairs[other, home] += sign * left[other]
        pairs[home, other] += sign * right[other]
    pairs[home, home] += sign * doubled
