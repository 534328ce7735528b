"""The inner loops of the search, compiled by numba.

The tokens of a frame are a sparse set (Briggs and Torczon 1993): `slots[state]` says where a state's token
would be, and it counts only if that token names the state, so nothing is ever cleared.

A token that crosses an arc worth remembering only notes the arc. It becomes a record of the traceback once
the token has survived pruning and moves on, so that most never do.

Indices are unsigned where it matters, because numba tests every signed one for being negative.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph import MARK_MASK
from nevisa_fst.jit import inline, kernel

TOKEN = np.dtype([("state", "u4"), ("cost", "f4"), ("record", "u4"), ("arc", "u4")])
"""`cost` is relative to the last frame's best. `arc` is the arc still to be recorded, or `NO_ARC`."""

RECORD = np.dtype([("previous", "u4"), ("arc", "u4"), ("frames", "u4")])
"""An arc that was crossed, and the frames consumed by then. Record 0 is the root of every path."""

STATUS = np.dtype([("frames", "i8"), ("tokens", "i8"), ("records", "i8"), ("offset", "f8")])
"""What lasts between calls. `offset` is what has been taken off every token's cost."""

NO_ARC = 0xFFFFFFFF

_BINS = 256
_BEAM_SLACK = 0.5  # Kaldi's beam_delta: tokens are stored a little past where the last frame was cut.
_INFINITY = np.float32(np.inf)

Table = NDArray[np.void]
Indices = NDArray[np.uint32]
Floats = NDArray[np.float32]


@kernel
def advance(
    bounds: Indices,
    arcs: Table,
    scores: Floats,
    acoustic_scale: float,
    mark_costs: Floats,
    beam: float,
    min_active: int,
    max_active: int,
    least_event: int,
    tokens: Table,
    slots: Indices,
    stack: Indices,
    stacked: NDArray[np.bool_],
    records: Table,
    status: Table,
) -> int:
    """Consume the frames of `scores`, and return how many: fewer than all if `records` is full.

    `tokens` is 2 × states, its rows serving alternate frames. Arcs are recorded if their event is at least
    `least_event`. The first call also follows the epsilon arcs out of the start, even with no frames.
    """
    now = status[0]
    costs = np.empty(scores.shape[1], np.float32)
    for row in range(-1 if now.frames < 0 else 0, len(scores)):
        old, new = tokens[now.frames & 1], tokens[~now.frames & 1]
        if now.records + now.tokens > len(records):
            return max(row, 0)
        if row < 0:
            new[0] = old[0]
            slots[new[0].state] = 0
            count, cutoff, best = 1, _INFINITY, np.float32(0)
        else:
            for senone in range(len(costs)):
                costs[senone] = -np.float32(acoustic_scale) * scores[row, senone]
            count, cutoff, best = _emit(
                bounds, arcs, costs, mark_costs, np.float32(beam), min_active, max_active, least_event,
                old, new, slots, records, status,
            )  # fmt: skip
        count = _close(bounds, arcs, cutoff, least_event, new, count, slots, stack, stacked, records, status)
        if count < 0:  # `old` is still whole, so the frame can be tried again.
            return max(row, 0)
        now.frames, now.tokens, now.offset = now.frames + 1, count, now.offset + best
    return len(scores)


@kernel
def _emit(
    bounds: Indices,
    arcs: Table,
    costs: Floats,
    mark_costs: Floats,
    beam: np.float32,
    min_active: int,
    max_active: int,
    least_event: int,
    old: Table,
    new: Table,
    slots: Indices,
    records: Table,
    status: Table,
) -> tuple[int, np.float32, np.float32]:
    """Pass the tokens that survive pruning along emitting arcs.

    Returns the number of new tokens, the cost at which they were cut off, and the best old cost.
    """
    now = status[0]
    old = old[: now.tokens]
    if not len(old):
        return 0, _INFINITY, np.float32(0)
    leader, limit, width = _prune(old, beam, min_active, max_active)
    best = old[leader].cost

    # The leader's successors give a tight cutoff before anything is stored.
    cutoff = _INFINITY
    run = 2 * np.uint64(old[leader].state)
    for index in range(bounds[run], bounds[run + 1]):
        arc = arcs[index]
        cutoff = min(cutoff, arc.cost + costs[arc.senone] + mark_costs[arc.event & MARK_MASK] + width)

    count, recorded = np.uint64(0), now.records
    for token in old:
        if not token.cost < limit:
            continue
        recorded = _record(token, records, recorded, now.frames)
        base, record = token.cost - best, token.record
        run = np.uint64(token.state) << np.uint64(1)
        for index in range(bounds[run], bounds[run + np.uint64(1)]):
            arc = arcs[index]
            cost = base + arc.cost + costs[arc.senone] + mark_costs[arc.event & np.uint32(MARK_MASK)]
            if not cost < cutoff:
                continue
            cutoff = min(cutoff, cost + width)
            slot = np.uint64(slots[arc.target])
            if slot >= count or new[slot].state != arc.target:
                slot = count
                slots[arc.target] = slot
                count += np.uint64(1)
            elif cost >= new[slot].cost:
                continue
            _store(new[slot], arc.target, cost, record, index if arc.event >= least_event else NO_ARC)
    now.records = recorded
    return int(np.int64(count)), cutoff, best


@kernel
def _close(
    bounds: Indices,
    arcs: Table,
    cutoff: np.float32,
    least_event: int,
    tokens: Table,
    count: int,
    slots: Indices,
    stack: Indices,
    stacked: NDArray[np.bool_],
    records: Table,
    status: Table,
) -> int:
    """Pass tokens along epsilon arcs until none improves. Returns their number, or -1 if out of records."""
    now = status[0]
    depth = 0
    for slot in range(count):
        stacked[slot] = tokens[slot].cost <= cutoff and _has_epsilons(bounds, tokens[slot].state)
        if stacked[slot]:
            stack[depth] = slot
            depth += 1
    while depth:
        depth -= 1
        stacked[stack[depth]] = False
        token = tokens[stack[depth]]
        if now.records == len(records):
            return -1
        now.records = _record(token, records, now.records, now.frames + 1)
        base, record, run = token.cost, token.record, 2 * np.int64(token.state)
        for index in range(bounds[run + 1], bounds[run + 2]):
            arc = arcs[index]
            cost = base + arc.cost
            if not cost <= cutoff:
                continue
            slot = int(slots[arc.target])
            if slot >= count or tokens[slot].state != arc.target:
                slot = count
                slots[arc.target], stacked[slot] = slot, False
                count += 1
            elif cost >= tokens[slot].cost:
                continue
            _store(tokens[slot], arc.target, cost, record, index if arc.event >= least_event else NO_ARC)
            if not stacked[slot] and _has_epsilons(bounds, arc.target):
                stack[depth], stacked[slot] = slot, True
                depth += 1
    return count


@kernel
def _prune(
    tokens: Table, beam: np.float32, min_active: int, max_active: int
) -> tuple[int, np.float32, np.float32]:
    """The best token, the cost that survivors are below, and the beam for their successors."""
    leader, best, worst = 0, _INFINITY, -_INFINITY
    for index, token in enumerate(tokens):
        worst = max(worst, token.cost)
        if token.cost < best:
            leader, best = index, token.cost
    if len(tokens) <= min_active:
        return leader, _INFINITY, _INFINITY
    inside = 0
    for token in tokens:
        inside += token.cost < best + beam
    if min_active < inside <= max_active:
        return leader, best + beam, beam
    limit = _cost_of_rank(tokens, max_active if inside > max_active else min_active, best, worst)
    if limit == best:  # A tie must not prune the leader too.
        limit = np.nextafter(best, _INFINITY)
    return leader, limit, limit - best + np.float32(_BEAM_SLACK)


@kernel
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


@kernel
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


@kernel
def collect(tokens: Table, records: Table, count: int) -> int:
    """Drop the records that no token descends from, keeping the order of the rest. Returns their number."""
    place = np.zeros(count, np.uint32)
    for token in tokens:
        place[token.record] = 1
    for index in range(count - 1, 0, -1):
        if place[index]:
            place[records[index].previous] = 1
    place[0], kept = 0, 1
    for index in range(1, count):
        if place[index]:
            records[kept] = records[index]
            records[kept].previous = place[records[kept].previous]
            place[index] = kept
            kept += 1
    for token in tokens:
        token.record = place[token.record]
    return kept


@kernel
def trace_back(records: Table, last: int) -> Indices:
    """The numbers of the records that lead from the root to `last`."""
    chain, length = np.empty(last, np.uint32), 0
    while last:
        chain[length], last = last, records[last].previous
        length += 1
    return chain[:length][::-1]


@inline
def _bin(cost: np.float32, best: np.float32, scale: np.float32) -> np.uint32:
    return min(np.uint32((cost - best) * scale), np.uint32(_BINS - 1))


@inline
def _has_epsilons(bounds: Indices, state: int) -> bool:
    run = np.uint64(state) << np.uint64(1)
    return bool(bounds[run + np.uint64(1)] != bounds[run + np.uint64(2)])


@inline
def _store(token: np.record, state: int, cost: np.float32, record: int, arc: int) -> None:
    token.state, token.cost, token.record, token.arc = state, cost, record, arc


@inline
def _record(token: np.record, records: Table, count: int, frames: int) -> int:
    """Turn the token's noted arc, if it has one, into record number `count`. Returns the new count."""
    if token.arc == NO_ARC:
        return count
    record = records[count]
    record.previous, record.arc, record.frames = token.record, token.arc, frames
    token.record, token.arc = count, NO_ARC
    return count + 1
