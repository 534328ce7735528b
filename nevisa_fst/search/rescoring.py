"""Replacing one language model's costs in a lattice with another's."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph.rescoring import Rescoring
from nevisa_fst.jit import inline, kernel, lean_routine, read_only
from nevisa_fst.search.lattice import LINK, Lattice
from nevisa_fst.search.tokens import Indices, Table

_COPY = np.dtype([("node", "u4"), ("cost", "f4")])
"""A node in one history of each model, and the best cost of getting there."""


def rescored(lattice: Lattice, models: Rescoring, beam: float) -> Lattice:
    """Split each node by the histories that reach it. Those `beam` behind the node's best go no further."""
    capacity, words = 4 * len(lattice.links), np.ascontiguousarray(lattice.nodes["word"])
    states, arcs = read_only(models.states), read_only(models.arcs)
    members, weights = read_only(models.members), np.array(models.weights)
    while True:
        histories = np.empty((capacity + 2, len(models.starts)), np.int64)
        copies, links = np.empty(capacity + 1, _COPY), np.empty(capacity, LINK)
        copies[0], histories[0] = (0, 0), models.starts
        copy_count, link_count = _expand(
            words, lattice.links, states, arcs, members, weights, beam, copies, histories, links
        )
        if link_count >= 0:
            links = links[:link_count]
            nodes = lattice.nodes[copies["node"][:copy_count]]
            return replace(lattice, nodes=nodes, links=links[np.argsort(links["target"], kind="stable")])
        capacity *= 4


@kernel
def _expand(
    words: Indices,
    links: Table,
    states: Table,
    arcs: Table,
    members: Table,
    weights: NDArray[np.float64],
    beam: float,
    copies: Table,
    histories: NDArray[np.int64],
    expanded: Table,
) -> tuple[int, int]:
    """Fill `copies`, their `histories` and `expanded`. Return how many of each; -1 if they do not fit."""
    first, best = np.zeros(len(words) + 1, np.int64), np.full(len(words), np.inf)
    best[0], copy_count, link_count, node = 0, 1, 0, 0
    for link in links:
        while node < link.target:
            node += 1
            first[node] = copy_count
        for source in range(first[link.source], first[link.source + 1]):
            copy = copies[source]
            if copy.cost > best[link.source] + beam:
                continue
            if link_count == len(expanded):
                return -1, -1
            old_cost, probability = 0.0, 0.0
            for model in range(histories.shape[1]):
                state, cost = _read(states, arcs, members, model, histories[source, model], words[node])
                histories[copy_count, model] = state
                if model:
                    probability += weights[model - 1] * np.exp(-cost)
                else:
                    old_cost = cost
            new_cost = -np.log(probability)
            target = first[node]
            while target < copy_count and _differ(histories, target, copy_count):
                target += 1
            if target == copy_count:
                copies[target].node, copies[target].cost, copy_count = node, np.inf, copy_count + 1
            expanded[link_count] = link
            made = expanded[link_count]
            made.source, made.target, link_count = source, target, link_count + 1
            if max(old_cost, new_cost) < np.inf:  # A word that the new model lacks keeps its cost.
                made.cost += new_cost - old_cost
            copies[target].cost = min(copies[target].cost, copy.cost + made.cost)
            best[node] = min(best[node], copies[target].cost)
    return copy_count, link_count


@inline
def _differ(histories: NDArray[np.int64], one: int, other: int) -> bool:
    model = 0
    while model < histories.shape[1] and histories[one, model] == histories[other, model]:
        model += 1
    return bool(model < histories.shape[1])


@lean_routine
def _read(states: Table, arcs: Table, members: Table, model: int, state: int, word: int) -> tuple[int, float]:
    """`_step` by the word's classes: the first gives the state, and the cheapest the cost."""
    if not members.shape[2]:
        return _step(states, arcs, state, int(np.int64(word)))
    after, best = 0, np.inf
    for choice, member in enumerate(members[model, word]):
        if choice == 0 or member.cost < np.inf:
            target, cost = _step(states, arcs, state, int(np.int64(member.label)))
            after, best = after if choice else target, min(best, cost + member.cost)
    return after, best


@lean_routine
def _step(states: Table, arcs: Table, state: int, word: int) -> tuple[int, float]:
    """The state after `word` and its cost, backing off only for want of an arc. The end leads to 0."""
    cost, here = 0.0, np.int64(state)
    while True:
        low, high = np.int64(states[here].first), np.int64(states[here + 1].first)
        while low < high:
            middle = (low + high) >> 1
            if arcs[middle].word == word:
                return int(np.int64(arcs[middle].target)), cost + arcs[middle].cost
            low, high = (middle + 1, high) if arcs[middle].word < word else (low, middle)
        if states[here].backoff >= here:
            return int(here) if word else 0, np.inf
        cost, here = cost + states[here].backoff_cost, np.int64(states[here].backoff)
