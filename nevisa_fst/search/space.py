"""The search space: a state's arcs and final cost, whether they were compiled or are composed on the way."""

import threading
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from nevisa_fst.graph import ARC, Graph
from nevisa_fst.graph.tables import Factors, no_factors
from nevisa_fst.jit import read_only
from nevisa_fst.search.composing import COUNTS, NODE, Composed, compose_all, rebuild_index, start_state
from nevisa_fst.search.tokens import TOKEN

_FIRST_NODES, _ARCS_A_NODE = 1 << 12, 4
_ENTRIES_OF_DICTATION, _DOUBLINGS_AHEAD = 200_000, 9  # A large graph begins with room, to spare copying.
_MOST_NODES_KEPT = 1_000_000  # About 70 MB. The next utterance then begins with nothing.

_of_thread = threading.local()


class Space(Protocol):
    """`graph` has the arcs of every state that a token has reached. Arcs keep their numbers."""

    graph: Graph
    factors: Factors
    """What the search composes more of it from. A compiled graph has empty ones."""
    made: Composed
    lock: AbstractContextManager[object]
    """Held while searching it."""

    def grow(self) -> bool:
        """Make room, if the search stopped for want of that. `graph` is then another."""


def space_of(graph: Graph) -> Space:
    """Each thread keeps what it has composed of a graph for its next utterances, up to a limit."""
    if graph.factors is None:
        return _Compiled(graph)
    kept = vars(_of_thread).setdefault("spaces", WeakKeyDictionary())
    if graph not in kept or kept[graph].made.counts["nodes"].item() > _MOST_NODES_KEPT:
        kept.pop(graph, None)
        kept[graph] = _Lazy(graph, graph.factors)
    space: Space = kept[graph]
    return space


def written_out(graph: Graph) -> Graph:
    """All of a lazily composed graph, which must be small, as a compiled one."""
    if graph.factors is None:
        return graph
    space, reached = _Lazy(graph, graph.factors), 0
    tokens = np.array([(space.graph.start, 0, 0, 0, 0, 0)], TOKEN)
    while len(tokens):
        while not compose_all(space.factors, space.made, tokens):
            space.grow()
        targets = np.unique(
            space.made.arcs["target"][reached : (reached := space.made.counts["arcs"].item())]
        )
        tokens = np.zeros(len(targets := targets[space.made.bounds[2 * targets + 3] == 0]), TOKEN)
        tokens["state"] = targets
    bounds = space.made.bounds[:-1].reshape(-1, 4).astype(np.intp)
    nodes = np.flatnonzero(bounds[:, 3])
    nodes = nodes[np.lexsort((bounds[nodes, 2], bounds[nodes, 0]))]
    number = np.zeros(2 * len(bounds), np.uint32)
    number[2 * nodes] = np.arange(len(nodes))
    arcs = space.made.arcs[:reached].copy()
    arcs["target"] = number[arcs["target"]]
    return replace(
        space.graph,
        start=int(number[space.graph.start]),
        bounds=np.append(bounds[nodes, :2], reached).astype(np.uint32),
        arcs=arcs,
        final_cost=space.made.final_cost[2 * nodes],
    )


class _Compiled:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.lock: AbstractContextManager[object] = nullcontext()
        self.factors, self.made = _nothing()

    def grow(self) -> bool:
        return False


class _Lazy:
    def __init__(self, graph: Graph, factors: Factors) -> None:
        self.factors, self.lock = Factors(*map(read_only, factors)), threading.Lock()
        nodes = _FIRST_NODES << _DOUBLINGS_AHEAD * (len(factors.entries) > _ENTRIES_OF_DICTATION)
        self.made = _room(nodes, _ARCS_A_NODE * nodes)
        start = start_state(self.made, graph.start, graph.start_mode)
        self.graph = replace(graph, factors=None, start=start, **self._arrays())

    def grow(self) -> bool:
        old = self.made
        nodes, arcs, pending, full = old.counts.item()
        if not full:
            return False
        more_nodes = nodes == len(old.nodes)
        self.made = _room(len(old.nodes) << 2 * more_nodes, len(old.arcs) << 2 * (not more_nodes))
        for name, used in {
            "bounds": 4 * nodes,
            "arcs": arcs,
            "final_cost": 2 * nodes,
            "nodes": nodes,
        }.items():
            getattr(self.made, name)[:used].view(np.uint8)[:] = getattr(old, name)[:used].view(np.uint8)
        self.made.pending[:pending], self.made.counts[0] = old.pending[:pending], (nodes, arcs, pending, 0)
        rebuild_index(self.made)
        self.graph = replace(self.graph, **self._arrays())
        return True

    def _arrays(self) -> dict[str, Any]:
        return {name: getattr(self.made, name) for name in ("bounds", "arcs", "final_cost")}


def _room(nodes: int, arcs: int) -> Composed:
    """Only the pages in use take memory."""
    return Composed(
        bounds=np.zeros(4 * nodes + 1, np.uint32),
        arcs=np.empty(arcs, ARC),
        final_cost=np.empty(2 * nodes, np.float32),
        nodes=np.zeros(nodes, NODE),
        places=np.zeros(2 * nodes, np.uint32),
        pending=np.empty(nodes, np.uint32),
        counts=np.array([(1, 0, 0, 0)], COUNTS),
    )


@cache
def _nothing() -> tuple[Factors, Composed]:
    return Factors(*map(read_only, no_factors())), _room(1, 0)
