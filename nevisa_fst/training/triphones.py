"""The statistics of every triphone state in the data, from which states are tied."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms
from nevisa_fst.acoustic.gmm import quadratic
from nevisa_fst.features import Features
from nevisa_fst.training.mixtures import Moments


class Root(NamedTuple):
    """One state of one phone, in each context that it was seen in."""

    phone: int
    state: int
    contexts: NDArray[np.intp]
    """3 × seen: left phone, right phone, position."""
    moments: Moments


@dataclass(frozen=True)
class TriphoneStatistics:
    cells: NDArray[np.intp]
    """Sorted flat indices into the tying table."""
    moments: Moments

    @classmethod
    def of_frames(cls, hmms: Hmms, contexts: NDArray[np.intp], features: Features) -> "TriphoneStatistics":
        return cls._summed(np.ravel_multi_index(tuple(contexts), hmms.tying.shape), quadratic(features))

    @classmethod
    def _summed(cls, cells: NDArray[np.intp], moments: NDArray[np.floating]) -> "TriphoneStatistics":
        distinct, inverse = np.unique(cells, return_inverse=True)
        return cls(
            distinct, np.column_stack([np.bincount(inverse, term, len(distinct)) for term in moments.T])
        )

    def __add__(self, other: "TriphoneStatistics") -> "TriphoneStatistics":
        return self._summed(np.append(self.cells, other.cells), np.vstack([self.moments, other.moments]))

    def roots(self, hmms: Hmms) -> list[Root]:
        """Each state of each phone. Fillers, which are never split, are given no contexts."""
        phone, state, *contexts = np.unravel_index(self.cells, hmms.tying.shape)
        roots = []
        for p, length in enumerate(hmms.lengths):
            for s in range(length):
                own = (phone == p) & (state == s) & (p >= len(FILLERS))
                roots.append(Root(p, s, np.array(contexts)[:, own], self.moments[own]))
        return roots


def tied(hmms: Hmms, roots: Sequence[Root], groups: Sequence[NDArray[np.integer]]) -> Hmms:
    """New HMMs from each root's table of left × right × position, whose groups are numbered from 0."""
    tying, senones = np.full_like(hmms.tying, -1), 0
    for root, group in zip(roots, groups, strict=True):
        tying[root.phone, root.state] = senones + group
        senones += int(group.max()) + 1
    return Hmms.from_tying(hmms.phones, hmms.topology, tying)
