"""T, the CTC topology (Graves et al. 2006): a unit may last, and a blank must part it from its like.

Composing with T as a transducer would copy a state's arcs for every unit that enters it. Here they are
copied only where that unit could come again, or where they are few.
"""

from collections.abc import Sequence

import numpy as np

from nevisa_fst.ctc.units import ANY_OPENING, BLANK, GAP, CtcUnits
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.assembly import to_graph
from nevisa_fst.graph.ctc.pieces import UnitMachine, by_source, leaving, unit_label, unit_machine
from nevisa_fst.graph.layout import MARK_BITS, Mark
from nevisa_fst.graph.machine import Machine, arcs, joined

_MOST_ARCS_COPIED = 2


def ctc_graph(letters: Machine, words: Sequence[str], units: CtcUnits) -> Graph:
    """T composed with a machine from letters to words."""
    return to_graph(_with_topology(unit_machine(letters, units), units), words, units.senones)


def unit_loop(units: CtcUnits, cost: float) -> Graph:
    """What any speech fits: any units in any order, each but a filler at this cost."""
    unit = np.arange(units.senones)
    entering = unit_label(unit, np.where(units.is_filler, Mark.FILLER, Mark.PHONE))
    table = joined(
        arcs(0, entering, 0, np.where(units.is_filler, 1e-3, cost), 1 + unit),
        arcs(
            1 + unit,
            unit_label(unit, Mark.NONE),
            0,
            np.where(~units.is_filler & (unit <= ANY_OPENING), cost, 0),
            1 + unit,
        ),
        arcs(1 + unit, 0, 0, 0, 0),
    )
    return to_graph(Machine(0, table, np.zeros(1 + len(unit))), (), units.senones)


def _with_topology(read_once: UnitMachine, units: CtcUnits) -> Machine:
    machine, waiting, after_word = read_once
    (table, bounds), width = by_source(machine.arcs, machine.states), units.senones
    unit = (table["input"].astype(np.intp) - 1) >> MARK_BITS  # Or -1 for epsilon.
    repeatable = table["source"].astype(np.intp) * width + unit
    after_space = np.unique(table["target"][unit == GAP])

    # A twin is a state that was entered by a unit which may still last.
    lasting = unit > GAP
    keys, rank = np.unique(
        table["target"][lasting].astype(np.intp) * width + unit[lasting], return_inverse=True
    )
    table["target"][lasting] = machine.states + rank
    (state, held), twin = np.divmod(keys, width), machine.states + np.arange(len(keys))
    ends = np.isin(state, after_word)
    copies = ends | (np.diff(bounds)[state] <= _MOST_ARCS_COPIED) | np.isin(keys, repeatable[lasting])
    blank = unit_label(BLANK, np.where(ends, Mark.FILLER, Mark.NONE))
    tables = [
        table,
        arcs(waiting, unit_label(BLANK, Mark.NONE), 0, 0, waiting),
        arcs(after_space, unit_label(GAP, Mark.NONE), 0, 0, after_space),
        arcs(twin, unit_label(held, Mark.NONE), 0, 0, twin),
        arcs(twin, np.where(copies, blank, 0), 0, 0, state),
    ]
    final_costs = [machine.final_cost, np.full(len(twin), np.inf)]

    # The copies lack the unit that is held. If a word may begin with it, so do those behind epsilon arcs.
    state, held, copy = state[copies], held[copies], twin[copies]
    known, states = np.zeros(0, np.intp), machine.states + len(twin)
    first_guard = states
    while len(copy):
        owner, arc = leaving(bounds, state)
        allowed = (unit[arc] != held[owner]) | (held[owner] <= ANY_OPENING)
        owner, arc = owner[allowed], arc[allowed]
        tables.append(own := table.take(arc))
        own["source"] = copy[owner]
        guarded = (unit[arc] < 0) & units.is_opening[held[owner]]
        keys = own["target"][guarded].astype(np.intp) * width + held[owner[guarded]]
        known = np.append(known, new := np.setdiff1d(keys, known))
        order = np.argsort(known)
        own["target"][guarded] = first_guard + order[known.searchsorted(keys, sorter=order)]
        (state, held), copy, states = np.divmod(new, width), states + np.arange(len(new)), states + len(new)
        final_costs.append(machine.final_cost[state])
    return Machine(machine.start, joined(*tables), np.concatenate(final_costs))
