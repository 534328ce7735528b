"""Composing H∘C∘L∘G as tokens reach its states. A state's arcs go into the arrays of an ordinary graph.

Every node is named by a key: its kind and three numbers. The first three kinds are states of L∘G, and the
others are states of the graph, whose first number is one of those. Node n is the graph's state 2n, so that it
has bounds of its own, and the spare one says that it has been queued.

| Kind | Stands for | Numbers |
|---|---|---|
| `_BOUNDARY` | Between words | A state of G, a mode |
| `_PREFIX` | Inside one of several words | Their first entry, the mode that they began in, the phones read |
| `_TAIL` | Inside a word that is known | The next state of G, its pronunciation, the phones read |
| `_JUNCTION` | Between phones | The phone before, the phone that must follow |
| `_INSIDE` | In an HMM that goes on | The HMM with its state and step, the phone that must follow |
| `_LEAVING` | In the last state of an HMM | The senone, the phone that must follow |
| `_PART` | In a filler or garbage | Its state there |
"""

from typing import NamedTuple, cast

import numpy as np

from nevisa_fst.acoustic import FILLERS
from nevisa_fst.graph import MARK_BITS, Mark
from nevisa_fst.graph.tables import BLOCK, FILLER_ENTRY, FIRST_CHOICE, GARBAGE_ENTRY, JOINED, PAUSED, Factors
from nevisa_fst.jit import kernel, lean_routine
from nevisa_fst.search.tokens import Floats, Indices, Table

NODE = np.dtype([("key", "i8"), ("end", "u4"), ("paid", "f4")])
"""A prefix also has the end of its entries, and the least of their costs, which has been paid."""

COUNTS = np.dtype([("nodes", "i8"), ("arcs", "i8"), ("pending", "i8"), ("full", "i8")])

_BOUNDARY, _PREFIX, _TAIL, _JUNCTION, _INSIDE, _LEAVING, _PART = range(1, 8)
_ANY, _PAUSE, _FILLERS = 127, 0, len(FILLERS)  # Phones as contexts.
_PHONE_MARK, _WORD_MARK = int(Mark.PHONE), int(Mark.WORD)
_MOST_ENTRIES_COPIED = 4  # A prefix of more is entered by an epsilon arc.
_SCATTER = 0x9E3779B97F4A7C15 - (1 << 64)
_wide = cast(type[int], np.int64)  # To numba, `int` leaves an unsigned number unsigned.


class Composed(NamedTuple):
    """What has been composed so far. Node 0 takes whatever does not fit, and is never used."""

    bounds: Indices
    arcs: Table
    final_cost: Floats
    nodes: Table
    places: Indices
    """A hash table of the nodes, twice their size."""
    pending: Indices
    """A stack of the nodes that wait for their arcs."""
    counts: Table


@kernel
def start_state(made: Composed, state: int, mode: int) -> int:
    return 2 * _node(made, _JUNCTION, _node(made, _BOUNDARY, state, mode, 0), _PAUSE, _ANY)


@kernel
def rebuild_index(made: Composed) -> None:
    for number in range(1, made.counts[0].nodes):
        made.places[_place(made, made.nodes[number].key)] = number


@kernel
def compose_all(factors: Factors, made: Composed, tokens: Table) -> bool:
    return compose(factors, made, tokens, np.float32(np.inf))


@lean_routine
def compose(factors: Factors, made: Composed, tokens: Table, cutoff: np.float32) -> bool:
    """Give arcs to the states of the tokens within `cutoff`, and to all that epsilon arcs lead to from those.

    Returns whether there was room. If not, it can be called again once there is.
    """
    counts = made.counts[0]
    for number in range(len(tokens)):
        if tokens[number].cost <= cutoff:
            _queue(made, _wide(tokens[number].state))
    while counts.pending:
        counts.pending -= 1
        state, first = _wide(made.pending[counts.pending]), counts.arcs
        _expand(factors, made, state >> 1, True)
        middle = counts.arcs
        _expand(factors, made, state >> 1, False)
        if counts.full:
            counts.pending, counts.arcs = counts.pending + 1, first
            return False
        made.bounds[2 * state], made.bounds[2 * state + 1], made.bounds[2 * state + 2] = (
            first,
            middle,
            counts.arcs,
        )
        for arc in range(middle, counts.arcs):
            _queue(made, _wide(made.arcs[arc].target))
    return True


@lean_routine
def _queue(made: Composed, state: int) -> None:
    if not made.bounds[2 * state + 3]:
        made.bounds[2 * state + 3] = 1
        made.pending[made.counts[0].pending] = state
        made.counts[0].pending += 1


@lean_routine
def _expand(factors: Factors, made: Composed, node: int, emitting: bool) -> None:
    """Add a node's emitting arcs, or else its epsilon arcs."""
    kind, place, number, right = _unpacked(made.nodes[node].key)
    if kind == _PART:
        for index in range(
            factors.part_bounds[2 * number + 1 - emitting], factors.part_bounds[2 * number + 2 - emitting]
        ):
            arc = factors.part_arcs[index]
            _add(made, _node(made, _PART, place, _wide(arc.target), 0), arc.senone, arc.cost, arc.event)
        if not emitting and factors.part_final_cost[number] < np.inf:
            _add(made, _node(made, _JUNCTION, place, _PAUSE, _ANY), 0, factors.part_final_cost[number], 0)
        return
    left = number
    if kind != _JUNCTION:
        model, state = number >> 5, number >> 1 & 15
        senone = _wide(factors.models[model, state]) if kind == _INSIDE else number
        if emitting:
            _add(made, node, senone, factors.senones[senone].stay, 0)
        if kind == _INSIDE:
            if emitting:
                _step(factors, made, place, model, state + 1 + (number & 1), right, 0.0, 0)
            return
        left = _as_context(_wide(factors.senones[senone].phone))
        kind, first, mode, _ = _unpacked(made.nodes[place].key)
        has_many_arcs = (
            made.nodes[place].end > first + _MOST_ENTRIES_COPIED if kind == _PREFIX else mode < FIRST_CHOICE
        )
        if kind != _TAIL and has_many_arcs:
            if not emitting:
                _add(made, _node(made, _JUNCTION, place, left, right), 0, 0.0, 0)
            return
    if emitting:
        _next_phones(factors, made, place, left, right)
    elif made.nodes[place].key & 7 == _BOUNDARY:
        _between_words(factors, made, node, place, left, right)


@lean_routine
def _between_words(factors: Factors, made: Composed, node: int, place: int, left: int, right: int) -> None:
    """The epsilon arcs of a boundary, and its final cost."""
    _, state, mode, _ = _unpacked(made.nodes[place].key)
    may_pause, pausing, going_on = (
        right in (_ANY, _PAUSE),
        factors.boundaries[mode, 0],
        factors.boundaries[mode, 1],
    )
    if may_pause and pausing < np.inf:
        _add(
            made, _node(made, _PART, _node(made, _BOUNDARY, state, PAUSED, 0), FILLER_ENTRY, 0), 0, pausing, 0
        )
    if mode >= FIRST_CHOICE:
        _add(
            made,
            _node(made, _JUNCTION, _node(made, _BOUNDARY, state, JOINED, 0), left, right),
            0,
            going_on,
            0,
        )
        return
    for index in range(factors.states[state].epsilon, factors.states[state + 1].epsilon):
        arc = factors.epsilons[index]
        after = _node(made, _BOUNDARY, _wide(arc.target), PAUSED if arc.word else mode, 0)
        if not arc.word:
            _add(made, _node(made, _JUNCTION, after, left, right), 0, arc.cost, 0)
        elif may_pause:
            _add(made, _node(made, _PART, after, GARBAGE_ENTRY, 0), 0, arc.cost, arc.word << MARK_BITS)
    if may_pause:
        made.final_cost[2 * node] = factors.states[state].final_cost + going_on


@lean_routine
def _next_phones(factors: Factors, made: Composed, place: int, left: int, right: int) -> None:
    """The arcs into each phone that may follow. A word's label comes as soon as no other word is left."""
    kind, first, mode, depth = _unpacked(made.nodes[place].key)
    if kind == _TAIL:
        label = _label(factors, mode, depth)
        if right in (_ANY, _as_context(label >> 1)):
            _enter(factors, made, _rest(factors, made, first, mode, depth), label, depth, left, 0.0, 0)
        return
    end, paid = _wide(made.nodes[place].end), made.nodes[place].paid
    if kind == _BOUNDARY:
        if mode >= FIRST_CHOICE:
            return
        first, end, paid = (
            _wide(factors.states[first].entry),
            _wide(factors.states[first + 1].entry),
            0.0,
        )
    while first < end:
        label = _label(factors, _wide(factors.entries[first].pronunciation), depth)
        stop = _end_of_label(factors, first, end, depth, label)
        if right not in (_ANY, _as_context(label >> 1)):
            pass
        elif label & 1 or stop == first + 1:
            for index in range(first, stop):
                entry = factors.entries[index]
                own = factors.pronunciations[entry.pronunciation]
                after = _rest(factors, made, _wide(entry.target), _wide(entry.pronunciation), depth)
                cost = entry.cost + (own.after_word if mode == JOINED else own.after_pause)
                _enter(factors, made, after, label, depth, left, cost - paid, _wide(own.word))
        else:
            after = _node(made, _PREFIX, first, mode, depth + 1)
            if not made.nodes[after].end:
                made.nodes[after].end, made.nodes[after].paid = stop, _least(factors, first, stop)
            _enter(factors, made, after, label, depth, left, made.nodes[after].paid - paid, 0)
        first = stop


@lean_routine
def _rest(factors: Factors, made: Composed, state: int, pronunciation: int, depth: int) -> int:
    """The node after a known word's phone at `depth`."""
    if _label(factors, pronunciation, depth) & 1:
        return _node(made, _BOUNDARY, state, _wide(factors.pronunciations[pronunciation].mode), 0)
    return _node(made, _TAIL, state, pronunciation, depth + 1)


@lean_routine
def _enter(
    factors: Factors, made: Composed, place: int, label: int, depth: int, left: int, cost: float, word: int
) -> None:
    """The arcs into a phone's HMM, for each phone that may follow it at `place` if that matters."""
    position, rights = (depth == 0) + 2 * (label & 1), factors.model_of.shape[2]
    event = word << MARK_BITS | (_PHONE_MARK if depth else _WORD_MARK)
    for right in range(rights):
        if rights == 1 or _may_follow(factors, made, place, right):
            model = _wide(factors.model_of[label >> 1, left, right, position])
            _step(factors, made, place, model, 0, _ANY if rights == 1 else right, cost, event)


@lean_routine
def _may_follow(factors: Factors, made: Composed, place: int, right: int) -> bool:
    kind, first, pronunciation, depth = _unpacked(made.nodes[place].key)
    if kind == _TAIL:
        return bool(_as_context(_label(factors, pronunciation, depth) >> 1) == right)
    end = _wide(made.nodes[place].end)
    while first < end:
        label = _label(factors, _wide(factors.entries[first].pronunciation), depth)
        if _as_context(label >> 1) == right:
            return True
        first = _end_of_label(factors, first, end, depth, label)
    return bool(kind == _BOUNDARY and _as_context(right) == right)


@lean_routine
def _step(
    factors: Factors, made: Composed, place: int, model: int, state: int, right: int, cost: float, event: int
) -> None:
    """As in H, an arc consumes the first frame of a state and already pays for leaving it."""
    senone = _wide(factors.models[model, state])
    for skip in range(2):
        leaving = factors.senones[senone].skip if skip else factors.senones[senone].go_on
        if leaving < np.inf:
            goes_on = factors.models[model, state + 1 + skip] >= 0
            number = model << 5 | state << 1 | skip if goes_on else senone
            _add(
                made,
                _node(made, _INSIDE if goes_on else _LEAVING, place, number, right),
                senone,
                cost + leaving,
                event,
            )


@lean_routine
def _end_of_label(factors: Factors, first: int, end: int, depth: int, label: int) -> int:
    """Where the entries end that have, as the first does, this label at `depth`."""
    low = first + 1
    while low < end:
        middle = (low + end) >> 1
        if _label(factors, _wide(factors.entries[middle].pronunciation), depth) == label:
            low = middle + 1
        else:
            end = middle
    return low


@lean_routine
def _least(factors: Factors, first: int, end: int) -> np.float32:
    least = np.float32(np.inf)
    while first < end:
        whole = first % BLOCK == 0 and first + BLOCK <= end
        least = min(least, factors.least[first // BLOCK] if whole else factors.entries[first].cost)
        first += BLOCK if whole else 1
    return least


@lean_routine
def _label(factors: Factors, pronunciation: int, depth: int) -> int:
    own = factors.pronunciations[pronunciation]
    last = _wide(own.length) - 1
    return _wide(factors.labels[own.first + min(depth, last)]) | (depth >= last)


@lean_routine
def _as_context(phone: int) -> int:
    return phone if phone >= _FILLERS else _PAUSE


@lean_routine
def _unpacked(key: int) -> tuple[int, int, int, int]:
    return key & 7, key >> 35, key >> 11 & 0xFFFFFF, key >> 3 & 0xFF


@lean_routine
def _node(made: Composed, kind: int, first: int, second: int, third: int) -> int:
    """The number of the node with this key, which is made if it is new."""
    key, counts = first << 35 | second << 11 | third << 3 | kind, made.counts[0]
    place = _place(made, key)
    if not made.places[place] and not counts.full:
        if counts.nodes == len(made.nodes):
            counts.full = 1
        else:
            made.places[place], made.nodes[counts.nodes].key = counts.nodes, key
            made.final_cost[2 * counts.nodes] = np.inf
            counts.nodes += 1
    return _wide(made.places[place])


@lean_routine
def _place(made: Composed, key: int) -> int:
    """The states of one place in L∘G are made together, so they are kept in one line of the cache."""
    mask, scattered = len(made.places) - 1, (key ^ key >> 31) * _SCATTER >> 32
    is_state = (key & 7) in (_INSIDE, _LEAVING)
    place = ((key >> 35) * _SCATTER >> 32) + (scattered & 15) if is_state else scattered
    place &= mask
    while made.places[place] and made.nodes[made.places[place]].key != key:
        place = (place + 1) & mask
    return place


@lean_routine
def _add(made: Composed, node: int, senone: int, cost: float, event: int) -> None:
    counts = made.counts[0]
    if counts.arcs == len(made.arcs):
        counts.full = 1
    else:
        arc = made.arcs[counts.arcs]
        arc.target, arc.senone, arc.cost, arc.event = 2 * node, senone, cost, event
        counts.arcs += 1
