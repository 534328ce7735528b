"""The n-gram model that a graph was compiled from and a larger one, as arrays for rescoring its lattices."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar import EPSILON, WordAcceptor

_STATE = np.dtype([("first", "<u4"), ("backoff", "<u4"), ("backoff_cost", "<f4")])
_ARC = np.dtype([("word", "<u4"), ("target", "<u4"), ("cost", "<f4")])


@dataclass(frozen=True, eq=False)
class Rescoring:
    """Both back-off automata in one table, over the graph's word labels. Label 0 ends the sentence."""

    old_start: int
    new_start: int
    states: NDArray[np.void]
    """With one more to end the last one's arcs. A state backs off to a lower one, or else not at all."""
    arcs: NDArray[np.void]
    """Sorted by state and then by word."""

    @classmethod
    def between(cls, old: WordAcceptor, new: WordAcceptor) -> "Rescoring":
        label_of = {word: label for label, word in reversed(list(enumerate(old.words, 1)))}
        labels = (
            np.arange(1, len(old.words) + 1),
            np.array([label_of.get(word, -1) for word in new.words], int),
        )
        states = np.zeros(old.states + new.states + 1, _STATE)
        states["backoff"] = np.arange(len(states))
        columns = []
        for model, label, offset in zip((old, new), labels, (0, old.states), strict=True):
            backing = model.word == EPSILON
            states["backoff"][offset + model.source[backing]] = offset + model.target[backing]
            states["backoff_cost"][offset + model.source[backing]] = model.cost[backing]
            word, ending = np.append(label, -1)[model.word], np.flatnonzero(np.isfinite(model.final_cost))
            kept = word > 0
            columns += [
                (offset + model.source[kept], word[kept], offset + model.target[kept], model.cost[kept]),
                (offset + ending, 0 * ending, 0 * ending, model.final_cost[ending]),
            ]
        source, *fields = map(np.concatenate, zip(*columns, strict=True))
        arcs = np.rec.fromarrays(fields, _ARC)[np.argsort(source << 32 | fields[0], kind="stable")]
        states["first"][1:] = np.cumsum(np.bincount(source, minlength=len(states) - 1))
        return cls(old.start, old.states + new.start, states, np.asarray(arcs).astype(_ARC))

    def check_indices(self) -> None:
        states, arcs = self.states, self.arcs
        if states.dtype != _STATE or arcs.dtype != _ARC or states["first"].max() > len(arcs):
            raise ValueError("its rescoring states do not match their arcs")
        if max(self.old_start, self.new_start, arcs["target"].max()) >= len(states) - 1:
            raise ValueError("its rescoring model names a state that does not exist")
