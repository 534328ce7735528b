"""What the search finds."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph import MARK_BITS, MARK_MASK, Graph, Mark


class TimedWord(NamedTuple):
    """A word that lasts from frame `start` up to, but not including, frame `end`."""

    word: str
    start: int
    end: int


@dataclass(frozen=True)
class BestPath:
    """The arcs of a path that the search recorded, in order."""

    graph: Graph
    arcs: NDArray[np.void]
    consumed: NDArray[np.integer]
    """The frames consumed once each arc had been crossed."""
    acoustic: NDArray[np.floating]
    """The acoustic part of the cost by then, and last that of the whole path."""
    frames: int
    cost: float
    """Graph cost + insertion penalties − log-likelihood / LM weight; infinite if every token died."""
    complete: bool
    """Whether it ends in a final state. If none was reached, this is the best path that was left."""

    @property
    def labels(self) -> NDArray[np.uint32]:
        labels = self.arcs["event"] >> MARK_BITS
        return np.asarray(labels[labels > 0])

    @property
    def words(self) -> list[str]:
        return [self.graph.words[label - 1] for label in self.labels.tolist()]

    @property
    def timed_words(self) -> list[TimedWord]:
        starts, ends = self._across_words(np.append(self.consumed - 1, self.frames)).tolist()
        return list(map(TimedWord, self.words, starts, ends))

    @property
    def word_acoustic_costs(self) -> NDArray[np.floating]:
        before, after = self._across_words(self.acoustic)
        return np.asarray(after - before)

    def from_onsets(self, scores: NDArray[np.float32], lm_weight: float) -> "BestPath":
        """With each marked arc's acoustic cost as it was before its frame, under the searched scores.

        Otherwise a phone's first frame counts for the one before, and a CTC token may have no other frame.
        """
        marked, acoustic = np.flatnonzero(self.arcs["event"] & MARK_MASK), self.acoustic.copy()
        acoustic[marked] += scores[self.consumed[marked] - 1, self.arcs["senone"][marked]] / lm_weight
        return replace(self, acoustic=acoustic)

    def _across_words(self, values: NDArray[Any]) -> NDArray[Any]:
        """2 × words: of the values of the arcs and the end, those where each word begins and ends."""
        marks = np.append(self.arcs["event"] & MARK_MASK, Mark.FILLER)
        begins = np.flatnonzero(marks >= Mark.WORD)
        # An incomplete path may have begun a word that is not yet identified.
        words = np.flatnonzero(marks[begins] == Mark.WORD)[: len(self.labels)]
        return np.array([values[begins[words]], values[begins[words + 1]]])

    @property
    def alignment(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The senone and the mark of each frame, from a search that recorded every arc."""
        emitting = self.arcs[np.diff(self.consumed, prepend=0) > 0]
        return emitting["senone"], emitting["event"] & MARK_MASK
