"""What the search finds."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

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
    frames: int
    cost: float
    """Graph cost + (insertion penalties − log-likelihood) / LM weight; infinite if every token died."""
    complete: bool
    """Whether it ends in a final state. If none was reached, this is the best path that was left."""

    @property
    def words(self) -> list[str]:
        labels = self.arcs["event"] >> MARK_BITS
        return [self.graph.words[label - 1] for label in labels[labels > 0].tolist()]

    @property
    def timed_words(self) -> list[TimedWord]:
        """A word lasts until the next word or filler begins."""
        marks = self.arcs["event"] & MARK_MASK
        begins = marks >= Mark.WORD
        spans = pairwise([*(self.consumed[begins] - 1).tolist(), self.frames])
        spoken = [span for span, mark in zip(spans, marks[begins], strict=True) if mark == Mark.WORD]
        # An incomplete path may have begun a word that is not yet identified.
        return [TimedWord(word, *span) for word, span in zip(self.words, spoken, strict=False)]

    @property
    def alignment(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The senone and the mark of each frame, from a search that recorded every arc."""
        emitting = self.arcs[np.diff(self.consumed, prepend=0) > 0]
        return emitting["senone"], emitting["event"] & MARK_MASK
