"""Small graphs for a CTC model, without pynini."""

from collections.abc import Iterable, Sequence

import numpy as np

from nevisa_fst.ctc.units import CtcUnits
from nevisa_fst.grammar import GARBAGE
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.ctc.topology import ctc_graph
from nevisa_fst.graph.expansion import WordArc
from nevisa_fst.graph.labels import GARBAGE_SYMBOL, phone_label
from nevisa_fst.graph.machine import Machine, arcs


class CtcExpander:
    """It allows the same paths at the same costs as `CtcCompiler`."""

    def __init__(self, units: CtcUnits) -> None:
        self._units = units

    def graph(self, table: Sequence[WordArc], finals: Iterable[int]) -> Graph:
        """From state 0 to any of `finals`. The epsilon arcs must form no cycle."""
        words = {it: at for at, it in enumerate(dict.fromkeys(arc.word for arc in table if arc.word), 1)}
        finals, rows = list(finals), []
        states = 1 + max([*finals, *(state for arc in table for state in arc[:2])])
        for source, target, word, letters, cost in table:
            labels = [
                phone_label(self._units.numbers[letter], (at == 0) + 2 * (at == len(letters) - 1))
                for at, letter in enumerate(letters)
            ] or [GARBAGE_SYMBOL * (word == GARBAGE)]
            path = [source, *range(states, states := states + len(labels) - 1), target]
            rows.append((source, labels[0], words.get(word, 0), cost, path[1]))
            rows += [(path[at], labels[at], 0, 0.0, path[at + 1]) for at in range(1, len(labels))]
        final_cost = np.where(np.isin(np.arange(states), finals), 0, np.inf)
        return ctc_graph(Machine(0, arcs(*zip(*rows, strict=True)), final_cost), tuple(words), self._units)
