"""Politeness and hesitation at both ends of a graph that was compiled without them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar.acceptor import ASIDE
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.expansion import word_arcs
from nevisa_fst.graph.layout import ARC, MARK_BITS
from nevisa_fst.graph.settings import ASIDE_COST
from nevisa_fst.graph.small_graphs import AnyExpander
from nevisa_fst.lexicon import Lexicon


def with_asides(graph: Graph, asides: Lexicon, expander: AnyExpander) -> Graph:
    """Each is read as the word `ASIDE`. An aside and the sentence meet as if there were a pause between."""
    if not asides:
        return graph
    loop = [arc._replace(word=ASIDE) for arc in word_arcs(0, 1, asides, ASIDE_COST)]
    part = expander.graph([*loop, *(arc._replace(source=1) for arc in loop)], [1])
    own = part.arcs.copy()
    own["event"] += np.uint32(len(graph.words) << MARK_BITS) * (own["event"] >> MARK_BITS > 0)
    head, tail, start = graph.states, graph.states + part.states, graph.states + 2 * part.states
    copies = [own.copy(), own]
    for copy, first in zip(copies, (head, tail), strict=True):
        copy["target"] += first
    table = np.concatenate([graph.arcs, *copies])
    sizes = np.concatenate([np.diff(graph.bounds), *[np.diff(part.bounds)] * 2, [0, 0]]).astype(np.intp)

    finals, exits = (np.flatnonzero(np.isfinite(it.final_cost)) for it in (graph, part))
    sources = np.concatenate([finals, head + exits, [start, start]])
    targets = (
        [tail + part.start] * len(finals) + [graph.start] * len(exits) + [graph.start, head + part.start]
    )
    costs = np.concatenate([graph.final_cost[finals], part.final_cost[exits], [0, 0]])
    table = np.insert(table, np.cumsum(sizes)[2 * sources + 1], _epsilons(targets, costs))
    np.add.at(sizes, 2 * sources + 1, 1)
    final_cost = np.concatenate([graph.final_cost, np.full(part.states, np.inf), part.final_cost, [np.inf]])
    return replace(
        graph,
        start=start,
        bounds=np.append(0, np.cumsum(sizes)).astype(np.uint32),
        arcs=table,
        final_cost=final_cost.astype(np.float32),
        words=(*graph.words, ASIDE),
    )


def _epsilons(targets: list[int], costs: NDArray[np.floating]) -> NDArray[np.void]:
    table = np.zeros(len(targets), ARC)
    table["target"], table["cost"] = targets, costs
    return table
