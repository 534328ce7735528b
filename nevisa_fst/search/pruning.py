"""Beam and histogram pruning of one frame's tokens."""

import numpy as np

from nevisa_fst.jit import inline, routine
from nevisa_fst.search.tokens import INFINITY, Floats, Table

_BINS = 256
_BEAM_SLACK = 0.5  # Kaldi's beam_delta: tokens are stored a little past where the last frame was cut.


@routine
def prune(
    tokens: Table, beam: np.float32, min_active: int, max_active: int
) -> tuple[int, np.float32, np.float32]:
    """The best token, the cost that survivors are below, and the beam for their successors."""
    leader, best, worst = 0, INFINITY, -INFINITY
    for index, token in enumerate(tokens):
        worst = max(worst, token.cost)
        if token.cost < best:
            leader, best = index, token.cost
    if len(tokens) <= min_active:
        return leader, INFINITY, INFINITY
    inside = 0
    for token in tokens:
        inside += token.cost < best + beam
    if min_active < inside <= max_active:
        return leader, best + beam, beam
    limit = _cost_of_rank(tokens, max_active if inside > max_active else min_active, best, worst)
    if limit == best:  # A tie must not prune the leader too.
        limit = np.nextafter(best, INFINITY)
    return leader, limit, limit - best + np.float32(_BEAM_SLACK)


@routine
def _cost_of_rank(tokens: Table, rank: int, best: np.float32, worst: np.float32) -> np.float32:
    """Histogram pruning (Steinbiss et al. 1994), made exact by selecting within the bin that is cut."""
    scale = np.float32((_BINS - 1) / (worst - best + 1e-6))
    histogram = np.zeros(_BINS, np.int64)
    for token in tokens:
        histogram[_bin(token.cost, best, scale)] += 1
    cut = 0
    while rank >= histogram[cut]:
        rank -= histogram[cut]
        cut += 1
    members, count = np.empty(histogram[cut], np.float32), 0
    for token in tokens:
        if _bin(token.cost, best, scale) == cut:
            members[count] = token.cost
            count += 1
    return _select(members, rank)


@routine
def _select(values: Floats, rank: int) -> np.float32:
    """Hoare's FIND. `np.partition` does the same, but takes numba seconds to compile."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < rank else low, j if rank < i else high
    return np.float32(values[rank])


@inline
def _bin(cost: np.float32, best: np.float32, scale: np.float32) -> np.uint32:
    return min(np.uint32((cost - best) * scale), np.uint32(_BINS - 1))
