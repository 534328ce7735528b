"""Regular operations in pynini that keep the automata of an ambiguous grammar small.

Every result is deterministic and minimal when read backwards, from the verb that decides what its clause
may hold. Read forwards, a part of the grammar has a state for each set of subjects that the words so far may
have named. Those sets merge only in the whole, so only the whole is turned round (Brzozowski 1962).
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
import pynini
from numpy.typing import NDArray

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.gpsg.approximation import NOWHERE

BEGIN, END = 0, 1
MOST_STATES = 100_000
_NO_WORDS = pynini.accep("")

Arc = tuple[int, int, int]
"""Source, label and target. Label 0 reads nothing."""


def machine(arcs: Sequence[Arc]) -> pynini.Fst:
    """From `BEGIN` to `END`."""
    fst = pynini.Fst()
    fst.add_states(1 + max(END, 0, *(max(source, target) for source, _, target in arcs)))
    fst.set_start(BEGIN)
    fst.set_final(END)
    for source, label, target in arcs:
        fst.add_arc(source, pynini.Arc(label, label, 0, target))
    return fst.connect()


class Algebra:
    """Remembers its results, since the rules have much in common."""

    def __init__(self) -> None:
        # The operands are kept too, so that their identities stay theirs.
        self._results: dict[tuple[object, ...], tuple[pynini.Fst, Sequence[pynini.Fst]]] = {}

    def expanded(self, arcs: Sequence[Arc], parts: Sequence[pynini.Fst]) -> pynini.Fst:
        """A network whose label k stands for part k - 1, by Kleene's elimination of its states."""
        frame = _minimal(machine([arc for arc in arcs if not arc[1] or parts[arc[1] - 1].num_states()]))
        if not frame.num_states():
            return frame
        before, after = -1, -2
        ways = {(before, frame.start()): [_NO_WORDS]}
        for state in frame.states():
            if _is_final(frame, state):
                ways[state, after] = [_NO_WORDS]
            for arc in frame.arcs(state):
                ways.setdefault((state, arc.nextstate), []).append(parts[arc.ilabel - 1])

        def taken(source: int, target: int) -> pynini.Fst:
            choices = sorted(ways.pop((source, target)), key=lambda it: it.num_states())
            return reduce(lambda first, second: self._made(pynini.union, first, second), choices)

        def neighbours(state: int) -> tuple[list[int], list[int]]:
            return [a for a, b in ways if b == state != a], [b for a, b in ways if a == state != b]

        left = set(frame.states())
        while left:
            left.remove(state := min(left, key=lambda it: (math.prod(map(len, neighbours(it))), -it)))
            sources, targets = neighbours(state)
            loop = self._made(pynini.closure, taken(state, state)) if (state, state) in ways else _NO_WORDS
            onward = {target: self._joined(loop, taken(state, target)) for target in targets}
            for source in sources:
                first = taken(source, state)
                for target, rest in onward.items():
                    ways.setdefault((source, target), []).append(self._joined(first, rest))
        return taken(before, after)

    def _joined(self, first: pynini.Fst, second: pynini.Fst) -> pynini.Fst:
        if first is _NO_WORDS or second is _NO_WORDS:
            return second if first is _NO_WORDS else first
        return self._made(pynini.concat, first, second)

    def _made(self, operation: Callable[..., pynini.Fst], *operands: pynini.Fst) -> pynini.Fst:
        if (key := (operation, *map(id, operands))) not in self._results:
            self._results[key] = pynini.reverse(_minimal(pynini.reverse(operation(*operands)))), operands
        return self._results[key][0]


def forward_table(fst: pynini.Fst, symbols: int) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """The minimal automaton's targets, states × symbols, and its final states. It starts in state 0.

    Its states are sets of the backward automaton's. Those sets are large, so they are rows of bits here.
    """
    backward = _minimal(pynini.reverse(fst))
    size = backward.num_states()
    earlier, start = np.full((symbols, size + 1), size), np.zeros(size + 1, bool)
    for state in backward.states():
        start[state] = _is_final(backward, state)
        for arc in backward.arcs(state):
            earlier[arc.ilabel - 1, state] = arc.nextstate
    sets, rows = [np.packbits(start).tobytes()], []
    numbers = {sets[0]: 0} | {bytes(len(sets[0])): NOWHERE}
    final = []
    for packed in sets:
        members = np.unpackbits(np.frombuffer(packed, np.uint8))
        onward = [row.tobytes() for row in np.packbits(members.take(earlier), axis=1)]
        for new in dict.fromkeys(it for it in onward if it not in numbers):
            numbers[new] = len(sets)
            sets.append(new)
        _check_size(len(sets))
        rows.append([numbers[it] for it in onward])
        final.append(bool(size and members[backward.start()]))
    return np.array(rows, np.int32).reshape(len(rows), symbols), np.array(final)


def _is_final(fst: pynini.Fst, state: int) -> bool:
    return float(fst.final(state)) == 0


def _minimal(fst: pynini.Fst) -> pynini.Fst:
    if fst.num_states():
        fst = pynini.determinize(fst.rmepsilon(), nstate=MOST_STATES + 1)
    _check_size(fst.num_states())
    return fst.minimize()


def _check_size(states: int) -> None:
    if states > MOST_STATES:
        raise FormatError(
            f"the syntax's automaton passes the limit of {MOST_STATES:,} states; "
            "name the category of its inner clauses after `embedded:`, or use the stage `nbest`"
        )
