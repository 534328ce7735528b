"""From the composed machine to the arrays that the search reads, and back to OpenFst."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.labels import DISAMBIGUATION, senone_label
from nevisa_fst.graph.layout import ARC, MARK_BITS, MARK_MASK, Mark
from nevisa_fst.graph.machine import Machine, arcs, joined
from nevisa_fst.store import replacing_file, write_lines

_MOST_ARCS_COPIED = 2


def without_disambiguation(machine: Machine) -> Machine:
    table = joined(machine.arcs)
    table["input"][table["input"] >= DISAMBIGUATION] = 0
    return Machine(machine.start, table, machine.final_cost)


def with_self_loops(machine: Machine, loop_costs: NDArray[np.floating]) -> Machine:
    """Let each senone repeat, in the state that its arc leads to.

    A state that is entered in several ways gets a twin for each senone. The twin has the loop, and
    either copies of the state's arcs, where those are few, or an epsilon arc to it.
    """
    table, states = joined(machine.arcs), machine.states
    kinds = len(loop_costs) + 1
    entered_by = (table["input"] + MARK_MASK) >> MARK_BITS  # The senone + 1, or 0 for epsilon.
    keys = np.append(table["target"].astype(np.int64) * kinds + entered_by, machine.start * kinds)
    entries, entry_of_arc = np.unique(keys, return_inverse=True)
    state, senone = entries // kinds, entries % kinds - 1
    looped = senone >= 0
    twinned = looped & (np.bincount(state)[state] > 1)
    home = np.where(twinned, states + np.cumsum(twinned) - 1, state)
    table["target"] = home[entry_of_arc[:-1]]

    table = table.take(np.argsort(table["source"], kind="stable"))
    degree = np.bincount(table["source"], minlength=states)
    first_arc = np.cumsum(degree) - degree
    twin, original = home[twinned], state[twinned]
    copies = degree[original] <= _MOST_ARCS_COPIED
    tables = [
        arcs(
            home[looped], senone_label(senone[looped], Mark.NONE), 0, loop_costs[senone[looped]], home[looped]
        ),
        table,
        arcs(twin[~copies], 0, 0, 0, original[~copies]),
    ]
    for rank in range(_MOST_ARCS_COPIED):
        having = copies & (degree[original] > rank)
        tables.append(table.take(first_arc[original[having]] + rank))
        tables[-1]["source"] = twin[having]
    final_cost = np.append(machine.final_cost, np.where(copies, machine.final_cost[original], np.inf))
    return Machine(machine.start, joined(*tables), final_cost)


def to_graph(machine: Machine, words: Sequence[str], senones: int) -> Graph:
    """The array form of a machine from `senone_label`s to words."""
    run = 2 * machine.arcs["source"] + (machine.arcs["input"] == 0)
    table = machine.arcs.take(np.argsort(run, kind="stable"))
    bounds = np.append(0, np.cumsum(np.bincount(run, minlength=2 * machine.states))).astype(np.uint32)
    marked_senone = np.maximum(table["input"] - 1, 0)
    packed = np.empty(len(table), ARC)
    packed["target"], packed["cost"] = table["target"], table["cost"]
    packed["senone"] = marked_senone >> MARK_BITS
    packed["event"] = table["output"] << MARK_BITS | marked_senone & MARK_MASK
    return Graph(machine.start, bounds, packed, machine.final_cost.astype(np.float32), tuple(words), senones)


def to_machine(graph: Graph, insertion_cost: float = 0.0) -> Machine:
    """The graph as other decoders read it: an input label is a senone + 1, and marks are gone."""
    source = np.repeat(np.arange(2 * graph.states) // 2, np.diff(graph.bounds))
    senone, event = graph.arcs["senone"], graph.arcs["event"]
    cost = graph.arcs["cost"] + np.float32(insertion_cost) * (event & MARK_MASK == Mark.WORD)
    table = arcs(
        source, np.where(graph.emitting, senone + 1, 0), event >> MARK_BITS, cost, graph.arcs["target"]
    )
    return Machine(graph.start, table, graph.final_cost)


def export_openfst(graph: Graph, path: Path, insertion_cost: float = 0.0) -> None:
    """Write `to_machine(graph)` as a binary OpenFst file, and its output symbols beside it."""
    with replacing_file(path) as draft:
        draft.write_bytes(to_machine(graph, insertion_cost).to_fst().write_to_string())
    symbols = (f"{word.replace(' ', '_')} {label}" for label, word in enumerate(("<eps>", *graph.words)))
    write_lines(path.with_name(f"{path.name}.syms"), symbols)
