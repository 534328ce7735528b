"""Passing tokens along epsilon arcs, which consume no frame."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.jit import inline, prefetch, routine
from nevisa_fst.search.tokens import (
    INFINITY,
    JOIN_RECORDS,
    NO_ARC,
    ONE,
    TOKEN,
    Indices,
    Table,
    extended,
    join,
    record_arc,
    store,
)

_ARCS_AHEAD, _TARGETS_AHEAD = np.uint64(16), np.uint64(8)


@routine
def close(
    bounds: Indices,
    arcs: Table,
    cutoff: np.float32,
    limits: np.record,
    tokens: Table,
    filled: int,
    slots: Indices,
    queue: Indices,
    queued: NDArray[np.bool_],
    records: Table,
    now: np.record,
) -> int:
    """Pass the first `filled` tokens on until none changes. Returns how many there are then, or -1 if out of
    records. `queue` is a ring of the tokens that have yet to be passed on."""
    count, head, tail, ring = np.uint64(filled), np.uint64(0), np.uint64(0), np.uint64(len(queue))
    recorded, room, frames = now.records, len(records) - 1 - JOIN_RECORDS, now.frames + 1
    lattice_beam, least_event, rival = limits.lattice_beam, limits.least_event, np.empty(1, TOKEN)
    for number in range(count):
        first, end = _epsilons(bounds, tokens[number].state)
        queue[tail], queued[number] = number, (tokens[number].cost <= cutoff) & (first != end)
        tail += np.uint64(queued[number])
    while head != tail:
        if head + _ARCS_AHEAD < tail:
            prefetch(arcs, _epsilons(bounds, tokens[queue[head + _ARCS_AHEAD]].state)[0])
            later = arcs[_epsilons(bounds, tokens[queue[head + _TARGETS_AHEAD]].state)[0]].target
            prefetch(slots, later)
            prefetch(bounds, np.uint64(later) << ONE)
        queued[queue[head]], token = False, tokens[queue[head]]
        head = _next(head, ring)
        first, end = _epsilons(bounds, token.state)
        for index in range(first, end):
            arc = arcs[index]
            cost = token.cost + arc.cost
            if not cost <= cutoff:
                continue
            if recorded > room:
                now.records = recorded
                return -1
            recorded = record_arc(token, records, recorded, frames)
            noted = np.uint32(index) if arc.event >= least_event else NO_ARC
            slot, history = np.uint64(slots[arc.target]), extended(token.history, arc.event)
            if slot >= count or tokens[slot].state != arc.target:
                slot, count = count, count + ONE
                slots[arc.target], queued[slot] = slot, False
                tokens[slot].state, tokens[slot].cost = arc.target, INFINITY
            holder = tokens[slot]
            # An equal cost means that this token has been here already, and has gained an alternative since.
            if abs(cost - holder.cost) < lattice_beam and (history != holder.history or cost == holder.cost):
                store(rival[0], cost, token.record, noted, history, token.acoustic)
                recorded = join(holder, rival[0], records, recorded, frames)
            elif cost < holder.cost:
                store(holder, cost, token.record, noted, history, token.acoustic)
            else:
                continue
            onward, stop = _epsilons(bounds, arc.target)
            if not queued[slot] and onward != stop:
                queue[tail], queued[slot], tail = slot, True, _next(tail, ring)
    now.records = recorded
    return int(np.int64(count))


@inline
def _epsilons(bounds: Indices, state: int) -> tuple[np.uint64, np.uint64]:
    """The range of a state's epsilon arcs."""
    run = (np.uint64(state) << ONE) + ONE
    return np.uint64(bounds[run]), np.uint64(bounds[run + ONE])


@inline
def _next(place: np.uint64, ring: np.uint64) -> np.uint64:
    return place + ONE if place + ONE < ring else np.uint64(0)
