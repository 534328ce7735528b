"""Token passing: the inner loops of the search.

The tokens of a frame are a sparse set (Briggs and Torczon 1993): `slots[state]` says where a state's token
would be, and it counts only if that token names the state, so nothing is ever cleared.

Indices are unsigned where it matters, because numba tests every signed one for being negative.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph import MARK_BITS, MARK_MASK, Mark
from nevisa_fst.jit import inline, kernel
from nevisa_fst.search.pruning import prune
from nevisa_fst.search.tokens import (
    INFINITY,
    JOIN_RECORDS,
    NO_ARC,
    TOKEN,
    Floats,
    Indices,
    Table,
    join,
    record_arc,
    store,
)

STATUS = np.dtype([("frames", "i8"), ("tokens", "i8"), ("records", "i8"), ("offset", "f8")])
"""What lasts between calls. `offset` is what has been taken off every token's cost."""

LIMITS = np.dtype(
    [
        *((name, "f4") for name in ("acoustic_scale", "insertion_penalty", "beam", "lattice_beam")),
        *((name, "i8") for name in ("min_active", "max_active", "least_event")),
    ]
)
"""The settings. An arc is recorded if its event is at least `least_event`."""

_WORD_MARK = int(Mark.WORD)


@kernel
def advance(
    bounds: Indices,
    arcs: Table,
    scores: Floats,
    settings: Table,
    tokens: Table,
    slots: Indices,
    queue: Indices,
    queued: NDArray[np.bool_],
    records: Table,
    status: Table,
) -> int:
    """Consume the frames of `scores`, and return how many: fewer than all if `records` is full.

    `tokens` is 2 × states, its rows serving alternate frames. The first call also follows the epsilon arcs
    out of the start, even with no frames.
    """
    now, limits = status[0], settings[0]
    costs, rival = np.empty(scores.shape[1], np.float32), np.empty(1, TOKEN)
    for row in range(-1 if now.frames < 0 else 0, len(scores)):
        old, new = tokens[now.frames & 1], tokens[~now.frames & 1]
        if row < 0:
            new[0] = old[0]
            slots[new[0].state] = 0
            count, cutoff, best = 1, INFINITY, np.float32(0)
        else:
            for senone in range(len(costs)):
                costs[senone] = -limits.acoustic_scale * scores[row, senone]
            count, cutoff, best = _emit(
                bounds, arcs, costs, limits, old[: now.tokens], new, rival, slots, records, now
            )
        if count > 0:
            count = _close(
                bounds, arcs, cutoff, limits, new, count, rival, slots, queue, queued, records, now
            )
        if count < 0:  # `old` is still whole, so the frame can be tried again.
            return max(row, 0)
        now.frames, now.tokens, now.offset = now.frames + 1, count, now.offset + best
    return len(scores)


@kernel
def _emit(
    bounds: Indices,
    arcs: Table,
    costs: Floats,
    limits: np.record,
    old: Table,
    new: Table,
    rival: Table,
    slots: Indices,
    records: Table,
    now: np.record,
) -> tuple[int, np.float32, np.float32]:
    """Pass the tokens that survive pruning along emitting arcs.

    Returns the number of new tokens (-1 if out of records), their cutoff, and the best old cost.
    """
    recorded, room = now.records, len(records) - len(old) - JOIN_RECORDS
    if not len(old) or recorded > room:
        return -1 if len(old) else 0, INFINITY, np.float32(0)
    leader, limit, width = prune(old, limits.beam, limits.min_active, limits.max_active)
    best, lattice_beam, least_event, frames = (
        old[leader].cost,
        limits.lattice_beam,
        limits.least_event,
        now.frames,
    )
    mark_costs = np.zeros(MARK_MASK + 1, np.float32)
    mark_costs[_WORD_MARK] = limits.insertion_penalty

    # The leader's successors give a tight cutoff before anything is stored.
    cutoff = INFINITY
    run = 2 * np.uint64(old[leader].state)
    for index in range(bounds[run], bounds[run + 1]):
        arc = arcs[index]
        cutoff = min(cutoff, arc.cost + costs[arc.senone] + mark_costs[arc.event & MARK_MASK] + width)

    count = np.uint64(0)
    for token in old:
        if not token.cost < limit:
            continue
        recorded = record_arc(token, records, recorded, frames)
        base, record, words, paid = token.cost - best, token.record, token.history, token.acoustic
        run = np.uint64(token.state) << np.uint64(1)
        for index in range(bounds[run], bounds[run + np.uint64(1)]):
            arc = arcs[index]
            sound = costs[arc.senone]
            cost = base + arc.cost + sound + mark_costs[arc.event & np.uint32(MARK_MASK)]
            if not cost < cutoff:
                continue
            cutoff = min(cutoff, cost + width)
            noted, history = index if arc.event >= least_event else NO_ARC, _extended(words, arc.event)
            slot = np.uint64(slots[arc.target])
            if slot >= count or new[slot].state != arc.target:
                slot = count
                slots[arc.target], new[slot].state = slot, arc.target
                count += np.uint64(1)
            elif history != new[slot].history and abs(cost - new[slot].cost) < lattice_beam:
                if recorded > room:
                    now.records = recorded
                    return -1, INFINITY, best
                store(rival[0], cost, record, noted, history, paid + sound)
                recorded = join(new[slot], rival[0], records, recorded, frames + 1)
                continue
            elif cost >= new[slot].cost:
                continue
            store(new[slot], cost, record, noted, history, paid + sound)
    now.records = recorded
    return int(np.int64(count)), cutoff, best


@kernel
def _close(
    bounds: Indices,
    arcs: Table,
    cutoff: np.float32,
    limits: np.record,
    tokens: Table,
    count: int,
    rival: Table,
    slots: Indices,
    queue: Indices,
    queued: NDArray[np.bool_],
    records: Table,
    now: np.record,
) -> int:
    """Pass tokens along epsilon arcs until none changes. Returns their number, or -1 if out of records."""
    head, tail, room = 0, 0, len(records) - JOIN_RECORDS
    for slot in range(count):
        queued[slot] = tokens[slot].cost <= cutoff and _has_epsilons(bounds, tokens[slot].state)
        if queued[slot]:
            queue[tail] = slot
            tail += 1
    while head != tail:
        queued[queue[head]], token = False, tokens[queue[head]]
        head = head + 1 if head + 1 < len(queue) else 0
        if now.records > room:
            return -1
        now.records = record_arc(token, records, now.records, now.frames + 1)
        run = 2 * np.int64(token.state)
        for index in range(bounds[run + 1], bounds[run + 2]):
            arc = arcs[index]
            cost = token.cost + arc.cost
            if not cost <= cutoff:
                continue
            noted, history = (
                index if arc.event >= limits.least_event else NO_ARC,
                _extended(token.history, arc.event),
            )
            slot = int(slots[arc.target])
            if slot >= count or tokens[slot].state != arc.target:
                slot = count
                slots[arc.target], tokens[slot].state, tokens[slot].cost, queued[slot] = (
                    slot,
                    arc.target,
                    INFINITY,
                    False,
                )
                count += 1
            holder = tokens[slot]
            # An equal cost means that this token has been here already, and has gained an alternative since.
            if abs(cost - holder.cost) < limits.lattice_beam and (
                history != holder.history or cost == holder.cost
            ):
                if now.records > room:
                    return -1
                store(rival[0], cost, token.record, noted, history, token.acoustic)
                now.records = join(holder, rival[0], records, now.records, now.frames + 1)
            elif cost < holder.cost:
                store(holder, cost, token.record, noted, history, token.acoustic)
            else:
                continue
            if not queued[slot] and _has_epsilons(bounds, arc.target):
                queue[tail], queued[slot] = slot, True
                tail = tail + 1 if tail + 1 < len(queue) else 0
    return count


@inline
def _extended(history: int, event: int) -> int:
    """The hash of a token's words once it has crossed an arc."""
    word = np.uint32(event >> MARK_BITS)
    return int(np.uint32((history + word) * np.uint32(0x9E3779B1)) if word else np.uint32(history))


@inline
def _has_epsilons(bounds: Indices, state: int) -> bool:
    run = np.uint64(state) << np.uint64(1)
    return bool(bounds[run + np.uint64(1)] != bounds[run + np.uint64(2)])
