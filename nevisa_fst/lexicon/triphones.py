"""Al-Diri's dictionary: a graph with one node for each distinct triphone, which all words share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError

EDGE = "#"


class Triphone(NamedTuple):
    """A phone between its neighbours in a word. Beyond either end of the word is `EDGE`."""

    left: str
    phone: str
    right: str

    def __str__(self) -> str:
        return f"{self.left}-{self.phone}+{self.right}"


BOUNDARY = Triphone(EDGE, EDGE, EDGE)
"""The node that every word leaves from and returns to."""


def triphones_of(phones: Sequence[str]) -> list[Triphone]:
    if not phones or EDGE in phones:
        raise NevisaError(f"a word needs at least one phone, and none may be {EDGE}; got {list(phones)}")
    padded = [EDGE, *phones, EDGE]
    return [Triphone(*padded[place : place + 3]) for place in range(len(phones))]


@dataclass(frozen=True)
class TriphoneDictionary:
    links: Mapping[tuple[Triphone, Triphone], int]
    """How often the second came after the first."""

    @classmethod
    def of_words(cls, words: Iterable[Sequence[str]]) -> "TriphoneDictionary":
        """From the phones of each word, as many times as it occurs."""
        paths = ([BOUNDARY, *triphones_of(phones), BOUNDARY] for phones in words)
        return cls(Counter(link for path in paths for link in pairwise(path)))

    @cached_property
    def nodes(self) -> dict[Triphone, int]:
        """Each triphone with its count, in the order of first occurrence."""
        counts = Counter[Triphone]()
        for (_, target), count in self.links.items():
            if target != BOUNDARY:
                counts[target] += count
        return dict(counts)

    def missing(self, phones: Sequence[str]) -> list[Triphone]:
        """The triphones of a word that no entry has. With none, the word needs no training of its own."""
        return [triphone for triphone in triphones_of(phones) if triphone not in self.nodes]

    def best_through(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        """The log-probability of the best word through each node at each place; -inf where there is none.

        `scores` and the result are places × nodes. A word is any path from `BOUNDARY` back to it.
        """
        if scores.ndim != 2 or not len(scores) or scores.shape[1] != len(self.nodes):
            raise NevisaError(f"the scores must be places × {len(self.nodes)} nodes, not {scores.shape}")
        steps = self._log_probabilities
        inner, forward, backward = steps[:-1, :-1], [steps[-1, :-1] + scores[0]], [steps[:-1, -1]]
        for onward, back in zip(scores[1:], scores[:0:-1], strict=True):
            forward.append((forward[-1][:, None] + inner).max(axis=0) + onward)
            backward.append((inner + backward[-1] + back).max(axis=1))
        return np.asarray(np.add(forward, backward[::-1]))

    @cached_property
    def _log_probabilities(self) -> NDArray[np.float64]:
        """Sources × targets, with `BOUNDARY` last."""
        number = {node: place for place, node in enumerate([*self.nodes, BOUNDARY])}
        counts = np.zeros((len(number), len(number)))
        for (source, target), count in self.links.items():
            counts[number[source], number[target]] = count
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(counts / counts.sum(axis=1, keepdims=True)))
