"""Smoothing: how much of its history's probability each seen n-gram keeps for itself.

Notation and formulas follow Chen and Goodman (1998).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nevisa_fst.lm.counts import Counts
from nevisa_fst.lm.model import Floats

_KATZ_RELIABLE_COUNT = 5
_FALLBACK_DISCOUNT = 0.5


@dataclass(frozen=True)
class Smoothing:
    """A discount, and what becomes of the probability that it frees."""

    share: Callable[[Counts], Floats]
    """The discounted relative frequency of each node."""
    interpolated: bool
    """Whether the freed probability goes to all words, or only to those unseen after the history."""


def add_one(counts: Counts) -> Floats:
    """Laplace's rule. The unseen words' part is divided as the lower order divides it, not evenly."""
    predictable = counts.trie.vocabulary_size - 1
    return (counts.occurrences + 1) / (counts.history_total(counts.occurrences) + predictable)


def witten_bell(counts: Counts) -> Floats:
    """A history expects a new word as often as it has met one."""
    return counts.occurrences / counts.history_total(counts.occurrences + (counts.occurrences > 0))


def katz(counts: Counts) -> Floats:
    """Good-Turing discounts on the low counts of each order."""
    seen = counts.occurrences
    discounted = _discount(counts, seen, good_turing_discounts)
    # A history with high counts only would leave nothing for unseen words: it gets one more, unseen, count.
    extra = np.where(counts.history_total(seen - discounted) > 0, 0.0, 1.0)
    return discounted / (counts.history_total(seen) + extra)


def kneser_ney(counts: Counts) -> Floats:
    """Modified Kneser-Ney: three absolute discounts an order, on the numbers of distinct contexts."""
    contexts = counts.continuations()
    return _discount(counts, contexts, kneser_ney_discounts) / counts.history_total(contexts)


def good_turing_discounts(seen: Floats) -> Floats:
    """What Katz takes off a count of 0, 1, 2, ...; the last entry holds for all higher counts.

    On little text the counts of counts are too ragged for the formula. Fewer counts are discounted
    then, and in the end an absolute discount stands in.
    """
    for limit in range(_KATZ_RELIABLE_COUNT, 1, -1):
        n = _counts_of_counts(seen, limit + 1)
        if n.all() and (reliable := (limit + 1) * n[-1] / n[0]) < 1:
            count = np.arange(1, limit + 1)
            turing = (count + 1) * n[1:] / n[:-1]
            discounts = (count - turing) / (1 - reliable)
            if ((discounts > 0) & (discounts < count)).all():
                return np.pad(discounts, 1)
    return np.array([0.0, _FALLBACK_DISCOUNT])


def kneser_ney_discounts(seen: Floats) -> Floats:
    """What is taken off a count of 0, 1, 2, and 3 or more; fixed values where the text is too little."""
    count = np.arange(1, 4)
    n = _counts_of_counts(seen, 4)
    if n.all():
        discounts = count - (count + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:-1]
        if (discounts > 0).all():
            return np.append(0.0, discounts)
    return np.append(0.0, _FALLBACK_DISCOUNT * count)


def _counts_of_counts(seen: Floats, highest: int) -> Floats:
    """How many n-grams were seen once, twice, ... `highest` times."""
    return np.bincount(seen[seen <= highest].astype(np.int64), minlength=highest + 1)[1:].astype(np.float64)


def _discount(counts: Counts, seen: Floats, discounts_of: Callable[[Floats], Floats]) -> Floats:
    discounted = seen.copy()
    for level in counts.trie.levels:
        discounted[level] -= discounts_of(seen[level]).take(seen[level].astype(np.int64), mode="clip")
    return discounted


SMOOTHINGS = {
    "kneser-ney": Smoothing(kneser_ney, interpolated=True),
    "katz": Smoothing(katz, interpolated=False),
    "witten-bell": Smoothing(witten_bell, interpolated=True),
    "add-one": Smoothing(add_one, interpolated=False),
}
