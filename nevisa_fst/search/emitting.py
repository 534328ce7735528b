"""Passing tokens along the arcs that consume a frame.

Most arcs fall outside the beam, and the processor can foresee neither which, nor where in a large graph the
next ones lie. So the work is done in three short loops. The first two keep an item by counting it, not by
branching, and each asks for the memory that it will need a few turns later.
"""

import numpy as np

from nevisa_fst.graph import MARK_MASK, Mark
from nevisa_fst.jit import prefetch, routine
from nevisa_fst.search.pruning import prune
from nevisa_fst.search.tokens import (
    INFINITY,
    JOIN_RECORDS,
    NO_ARC,
    ONE,
    TOKEN,
    Floats,
    Indices,
    Table,
    extended,
    join,
    record_arc,
    store,
)

_SURVIVOR = np.dtype([("token", "u4"), ("cost", "f4"), ("first", "u4"), ("end", "u4")])
"""A token that is within the limits, and the range of its emitting arcs."""

_MOVE = np.dtype([("token", "u4"), ("arc", "u4"), ("target", "u4"), ("cost", "f4")])
"""An arc that a survivor can afford."""

_WORD_MARK = int(Mark.WORD)
_SURVIVORS_AHEAD, _MOVES_AHEAD = np.uint64(8), np.uint64(16)
_ARCS_A_LINE = 4


@routine
def emit(
    bounds: Indices,
    arcs: Table,
    costs: Floats,
    limits: np.record,
    old: Table,
    new: Table,
    slots: Indices,
    records: Table,
    now: np.record,
) -> tuple[int, np.float32, np.float32]:
    """Pass the `old` tokens that survive pruning into `new`, at these `costs` of the senones.

    Returns the number of new tokens (-1 if out of records), their cutoff, and the best old cost.
    """
    if not len(old):
        return 0, INFINITY, np.float32(0)
    leader, limit, width = prune(old, limits.beam, limits.min_active, limits.max_active)
    best, mark_costs = old[leader].cost, np.zeros(MARK_MASK + 1, np.float32)
    mark_costs[_WORD_MARK] = limits.insertion_penalty

    # The leader's successors give a tight cutoff from the start.
    cutoff, run = INFINITY, 2 * np.uint64(old[leader].state)
    for arc in arcs[bounds[run] : bounds[run + 1]]:
        cutoff = min(cutoff, arc.cost + costs[arc.senone] + mark_costs[arc.event & MARK_MASK] + width)

    survivors, most_moves = _survivors(bounds, old, best, limit)
    moves, cutoff = _moves(arcs, costs, mark_costs, survivors, most_moves, cutoff, width)
    return _arrive(bounds, arcs, costs, limits, moves, old, new, slots, records, now), cutoff, best


@routine
def _survivors(bounds: Indices, tokens: Table, best: np.float32, limit: np.float32) -> tuple[Table, int]:
    """Those below `limit`, with costs relative to `best`, and how many arcs they have."""
    survivors, count, arcs = np.empty(len(tokens), _SURVIVOR), np.uint64(0), np.uint64(0)
    for number, token in enumerate(tokens):
        run, survivor = np.uint64(token.state) << ONE, survivors[count]
        survivor.token, survivor.cost = number, token.cost - best
        survivor.first, survivor.end = bounds[run], bounds[run + ONE]
        arcs += np.uint64(survivor.end - survivor.first)
        count += np.uint64(token.cost < limit)
    return survivors[:count], int(np.int64(arcs))


@routine
def _moves(
    arcs: Table,
    costs: Floats,
    mark_costs: Floats,
    survivors: Table,
    most: int,
    cutoff: np.float32,
    width: np.float32,
) -> tuple[Table, np.float32]:
    """The moves that come within `width` of the best so far, and the cutoff that this ends at."""
    moves, count, last = np.empty(most, _MOVE), np.uint64(0), np.uint64(len(survivors) - 1)
    for number in range(np.uint64(len(survivors))):
        later = survivors[min(number + _SURVIVORS_AHEAD, last)]
        prefetch(arcs, later.first)
        prefetch(arcs, min(later.first + _ARCS_A_LINE, later.end))
        prefetch(arcs, min(later.first + 2 * _ARCS_A_LINE, later.end))
        prefetch(arcs, later.end)
        survivor = survivors[number]
        token, base = survivor.token, survivor.cost
        for index in range(np.uint64(survivor.first), np.uint64(survivor.end)):
            arc, move = arcs[index], moves[count]
            cost = base + arc.cost + costs[arc.senone] + mark_costs[arc.event & np.uint32(MARK_MASK)]
            move.token, move.arc, move.target, move.cost = token, index, arc.target, cost
            count += np.uint64(cost < cutoff)
            cutoff = cost + width if cost + width < cutoff else cutoff
    return moves[:count], cutoff


@routine
def _arrive(
    bounds: Indices,
    arcs: Table,
    costs: Floats,
    limits: np.record,
    moves: Table,
    old: Table,
    new: Table,
    slots: Indices,
    records: Table,
    now: np.record,
) -> int:
    """Make the moves, of which one token is left in each state. Returns how many, or -1 if out of records."""
    recorded, room, frames = now.records, len(records) - 1 - JOIN_RECORDS, now.frames
    lattice_beam, least_event, rival = limits.lattice_beam, limits.least_event, np.empty(1, TOKEN)
    count, last = np.uint64(0), np.uint64(len(moves) - 1)
    for number in range(np.uint64(len(moves))):
        if recorded > room:
            now.records = recorded
            return -1
        later = moves[min(number + _MOVES_AHEAD, last)]
        prefetch(arcs, later.arc)
        prefetch(slots, later.target)
        prefetch(bounds, np.uint64(later.target) << ONE)
        move = moves[number]
        token, arc, cost = old[move.token], arcs[move.arc], move.cost
        recorded = record_arc(token, records, recorded, frames)
        noted, history = move.arc if arc.event >= least_event else NO_ARC, extended(token.history, arc.event)
        slot, paid = np.uint64(slots[move.target]), token.acoustic + costs[arc.senone]
        if slot >= count or new[slot].state != move.target:
            slot, count = count, count + ONE
            slots[move.target], new[slot].state = slot, move.target
        elif history != new[slot].history and abs(cost - new[slot].cost) < lattice_beam:
            store(rival[0], cost, token.record, noted, history, paid)
            recorded = join(new[slot], rival[0], records, recorded, frames + 1)
            continue
        elif cost >= new[slot].cost:
            continue
        store(new[slot], cost, token.record, noted, history, paid)
    now.records = recorded
    return int(np.int64(count))
