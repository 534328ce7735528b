"""The parts that stand in the machine as one symbol while it is optimised, and are put in afterwards.

The garbage model, a loop over all phones, could not be determinised. The fillers could, but they are the
same at every word boundary and would double the work.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms
from nevisa_fst.errors import FormatError
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.assembly import to_graph, with_self_loops
from nevisa_fst.graph.labels import FILLER_SYMBOL, GARBAGE_SYMBOL, senone_label
from nevisa_fst.graph.layout import Mark
from nevisa_fst.graph.machine import Arcs, Machine, arcs, joined, only_final
from nevisa_fst.graph.settings import GraphSettings

MOST_LOOPS = 500

_ENTRY, _EXIT = 0, 1
"""No arc of a part leads into its entry or out of its exit."""


class Parts:
    """Like H, they have no self-loops yet."""

    def __init__(self, hmms: Hmms, settings: GraphSettings) -> None:
        self._hmms, self._costs = hmms, settings.transition_costs(hmms.transitions)
        shares = np.zeros(len(hmms.phones))
        shares[: len(FILLERS)] = settings.filler_probabilities
        entering = np.full(len(shares), np.inf)
        entering[shares > 0] = np.log(shares.sum() / shares[shares > 0])
        self._fillers = _part(self._any_phone(entering, [(_ENTRY, Mark.FILLER)], _EXIT))

        hub, entering = _EXIT + 1, np.full(len(shares), settings.garbage_penalty)
        loop = self._any_phone(entering, [(_ENTRY, Mark.WORD), (hub, Mark.PHONE)], hub)
        self._garbage = _part(joined(loop, arcs(hub, 0, 0, 0, _EXIT)))

    def spliced_into(self, machine: Machine) -> Machine:
        loops = len(np.unique(machine.arcs["target"][machine.arcs["input"] == GARBAGE_SYMBOL]))
        if loops > MOST_LOOPS:
            raise FormatError(f"the grammar has <GARBAGE> in {loops:,} places; the limit is {MOST_LOOPS}")
        return _spliced(_spliced(machine, GARBAGE_SYMBOL, self._garbage), FILLER_SYMBOL, self._fillers)

    def phone_loop(self) -> Graph:
        """What any speech fits, for comparison with what a grammar makes of it. It needs no pynini."""
        return to_graph(with_self_loops(self._garbage, self._costs[:, 0]), (), self._hmms.senones)

    def _any_phone(self, entering: NDArray[np.float64], sources: list[tuple[int, Mark]], end: int) -> Arcs:
        """One phone, at its cost in `entering`, from each source to `end`, by any of its senones."""
        hmms, senone = self._hmms, np.arange(self._hmms.senones)
        phone, state = hmms.owners
        node, tables = end + (np.cumsum(hmms.lengths - 1) - hmms.lengths + 1)[phone] + state, []
        for step in (1, 2):
            after = np.where(state + step < hmms.lengths[phone], node + step, end)
            leaving = np.where(np.isfinite(entering[phone]), self._costs[:, step], np.inf)
            tables.append(arcs(node, senone_label(senone, Mark.NONE), 0, leaving, after)[state > 0])
            for source, mark in sources:
                cost = entering[phone] + leaving
                tables.append(arcs(source, senone_label(senone, mark), 0, cost, after)[state == 0])
        table = joined(*tables)
        return table.compress(np.isfinite(table["cost"]))


def _part(table: Arcs) -> Machine:
    return Machine(_ENTRY, table, only_final(int(table["target"].max(initial=_EXIT)) + 1, _EXIT))


def _spliced(machine: Machine, symbol: int, part: Machine) -> Machine:
    """Replace each arc that reads `symbol` with `part`. Arcs to one target share a copy."""
    standing_in = machine.arcs["input"] == symbol
    if not standing_in.any():
        return machine
    replaced = machine.arcs.compress(standing_in)[:, None]
    targets, copy = np.unique(replaced["target"].ravel(), return_inverse=True)
    inner = part.states - 2
    # Copies × the part's states: where each is in the machine.
    home = (
        machine.states - 2 + inner * np.arange(len(targets), dtype=np.int32)[:, None] + np.arange(part.states)
    )
    home[:, _EXIT] = targets
    first, rest = (part.arcs[(part.arcs["source"] == _ENTRY) == entering] for entering in (True, False))
    cost = replaced["cost"] + first["cost"]
    table = joined(
        machine.arcs.compress(~standing_in),
        arcs(replaced["source"], first["input"], replaced["output"], cost, home[:, first["target"]][copy]),
        arcs(home[:, rest["source"]], rest["input"], 0, rest["cost"], home[:, rest["target"]]),
    )
    return Machine(machine.start, table, np.append(machine.final_cost, np.full(len(targets) * inner, np.inf)))
