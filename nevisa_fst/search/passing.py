"""Token passing: the loop over frames.

The tokens of a frame are a sparse set (Briggs and Torczon 1993): `slots[state]` says where a state's token
would be, and it counts only if that token names the state, so nothing is ever cleared.

Indices are unsigned where it matters, because numba tests every signed one for being negative.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph.tables import Factors
from nevisa_fst.jit import kernel
from nevisa_fst.search.closing import close
from nevisa_fst.search.composing import Composed, compose
from nevisa_fst.search.emitting import emit
from nevisa_fst.search.tokens import INFINITY, Floats, Indices, Table

STATUS = np.dtype([("frames", "i8"), ("tokens", "i8"), ("records", "i8"), ("offset", "f8")])
"""What lasts between calls. `offset` is what has been taken off every token's cost."""

LIMITS = np.dtype(
    [
        *((name, "f4") for name in ("acoustic_scale", "insertion_penalty", "beam", "lattice_beam")),
        *((name, "i8") for name in ("min_active", "max_active", "least_event")),
    ]
)
"""The settings. An arc is recorded if its event is at least `least_event`."""


@kernel
def advance(
    bounds: Indices,
    arcs: Table,
    factors: Factors,
    made: Composed,
    scores: Floats,
    settings: Table,
    tokens: Table,
    slots: Indices,
    queue: Indices,
    queued: NDArray[np.bool_],
    records: Table,
    status: Table,
) -> int:
    """Consume the frames of `scores`, and return how many: fewer than all if `records` or `made` is full.

    With any `factors`, `bounds` and `arcs` are those of `made`, and states get their arcs when reached.

    `tokens` is 2 × states, its rows serving alternate frames. The first call also follows the epsilon arcs
    out of the start, even with no frames.
    """
    now, limits = status[0], settings[0]
    costs = np.empty(scores.shape[1], np.float32)
    for row in range(-1 if now.frames < 0 else 0, len(scores)):
        old, new = tokens[now.frames & 1], tokens[~now.frames & 1]
        if row < 0:
            new[0] = old[0]
            slots[new[0].state] = 0
            count, cutoff, best = 1, INFINITY, np.float32(0)
        else:
            for senone in range(len(costs)):
                costs[senone] = -limits.acoustic_scale * scores[row, senone]
            count, cutoff, best = emit(
                bounds, arcs, costs, limits, old[: now.tokens], new, slots, records, now
            )
        if count > 0 and len(factors.states) and not compose(factors, made, new[:count], cutoff):
            count = -1
        if count > 0:
            count = close(bounds, arcs, cutoff, limits, new, count, slots, queue, queued, records, now)
        if count < 0:  # `old` is still whole, so the frame can be tried again.
            return max(row, 0)
        now.frames, now.tokens, now.offset = now.frames + 1, count, now.offset + best
    return len(scores)
