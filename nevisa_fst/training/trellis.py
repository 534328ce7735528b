"""The states and arcs that the forward-backward algorithm sums over, on which every arc consumes a frame."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Hmms
from nevisa_fst.graph import MARK_MASK, Graph

STAY = 0
"""The move of a self-loop. An arc that enters an HMM state has the move by which it will leave it: 1 or 2."""


class Trellis(NamedTuple):
    """Paths begin in state 0. Weights are natural logarithms of probabilities."""

    bounds: NDArray[np.intp]
    """State s has the arcs from `bounds[s]` up to `bounds[s + 1]`."""
    target: NDArray[np.intp]
    senone: NDArray[np.intp]
    move: NDArray[np.intp]
    """The column of `Hmms.transitions` that each arc pays for."""
    weight: NDArray[np.float64]
    final_weight: NDArray[np.float64]

    @classmethod
    def of_graph(cls, graph: Graph, hmms: Hmms) -> "Trellis":
        """The same paths, without the epsilon arcs, of which there must be no cycle."""
        bounds, target = graph.bounds.astype(np.intp), graph.arcs["target"].astype(np.intp)
        senone, cost = graph.arcs["senone"].astype(np.intp), graph.arcs["cost"].astype(float)
        # Each state with all that its epsilon arcs lead to, once for each way there. The start is put first.
        origin = np.arange(graph.states)
        reached, spent = np.roll(origin, -graph.start), np.zeros(graph.states)
        closure = []
        while len(origin):
            closure.append((origin, reached, spent))
            owner, arc = _ranges(bounds[2 * reached + 1], bounds[2 * reached + 2])
            origin, reached, spent = origin[owner], target[arc], spent[owner] + cost[arc]
        origin, reached, spent = map(np.concatenate, zip(*closure, strict=True))
        final_weight = np.full(graph.states, -np.inf)
        np.logaddexp.at(final_weight, origin, -spent - graph.final_cost[reached])
        order = np.argsort(origin, kind="stable")
        owner, arc = _ranges(bounds[2 * reached[order]], bounds[2 * reached[order] + 1])
        owner = order[owner]
        source, onward = origin[owner], (target[arc] - graph.start) % graph.states

        # An unmarked arc goes on within a phone, so it tells which HMM state the arc before it led to.
        (phone, state), unmarked = hmms.owners[:, senone[arc]], graph.arcs["event"][arc] & MARK_MASK == 0
        loops = unmarked & (source == onward)
        next_state = np.zeros(graph.states, np.intp)
        next_state[source[unmarked & ~loops]] = state[unmarked & ~loops]
        move = np.where(next_state[onward], next_state[onward], hmms.lengths[phone]) - state
        return cls(
            np.searchsorted(source, np.arange(graph.states + 1)),
            onward,
            senone[arc],
            np.where(loops, STAY, move),
            -spent[owner] - cost[arc],
            final_weight,
        )


def _ranges(starts: NDArray[np.intp], ends: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For each number in each of the ranges: which range it is in, and the number."""
    owner = np.repeat(np.arange(len(starts)), ends - starts)
    return owner, np.arange(len(owner)) + (ends - np.cumsum(ends - starts))[owner]
