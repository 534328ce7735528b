"""Left-to-right HMMs side by side, as a graph for the search."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.graph import ARC, Graph, Mark
from nevisa_fst.search import Search, SearchSettings

_UNPRUNED = SearchSettings(lm_weight=1.0, beam=1e12, max_active=1 << 30)


class Chains:
    """Each chain is a row of states that loop or go on. It is built directly, as nothing is shared."""

    def __init__(self, chains: Sequence[NDArray[np.intp]], staying: NDArray[np.float32]) -> None:
        """`chains` lists the senones of each; `staying` is each senone's probability of looping."""
        senones, lengths = np.concatenate(chains), [len(chain) for chain in chains]
        self._ends = np.cumsum(lengths)  # State 0 is the start, and state s emits `senones[s - 1]`.
        states, leaving = np.arange(1, len(senones) + 1), -np.log1p(-staying[senones])
        before = states - 1
        before[self._ends - lengths] = 0
        arcs = np.zeros(2 * len(senones), ARC)
        arcs["target"], arcs["senone"] = np.tile(states, 2), np.tile(senones, 2)
        # A state is left exactly once, so that cost is paid on entering it.
        arcs["cost"] = np.concatenate([-np.log(staying[senones]), leaving])
        sources = np.concatenate([states, before])
        order = np.argsort(sources, kind="stable")
        bounds = np.searchsorted(2 * sources[order], np.arange(2 * len(senones) + 3)).astype(np.uint32)
        final_cost = np.full(len(senones) + 1, np.inf, np.float32)
        final_cost[self._ends] = 0
        self._graph = Graph(0, bounds, arcs[order], final_cost, (), len(staying))

    def costs(self, scores: Scores) -> NDArray[np.float64]:
        """Each chain's negative Viterbi log-likelihood; infinite if it has more states than frames."""
        return np.asarray(self._search(scores, Mark.WORD).final_costs()[self._ends])

    def align(self, scores: Scores) -> NDArray[np.intp]:
        """The senone of each frame on the best path."""
        return self._search(scores, Mark.NONE).best_path().alignment[0].astype(np.intp)

    def _search(self, scores: Scores, trace: Mark) -> Search:
        search = Search(self._graph, _UNPRUNED, trace=trace)
        search.advance(scores)
        return search
