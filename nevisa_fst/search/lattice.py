"""A word lattice: the alternatives that a search kept, their posteriors, and the N best sentences."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar.acceptor import UNWRITTEN
from nevisa_fst.graph import MARK_BITS, MARK_MASK, Graph
from nevisa_fst.jit import kernel
from nevisa_fst.search.linking import WAY, link_words
from nevisa_fst.search.paths import BestPath
from nevisa_fst.search.tokens import NO_ARC, Floats, Table

NODE = np.dtype([("word", "u4"), ("record", "u4")])
"""A word label, counted from 1, where the search crossed it. The first and the last node have none."""

LINK = np.dtype([("source", "u4"), ("target", "u4"), ("cost", "f4"), ("acoustic", "f4"), ("way", "u4")])
"""Its costs are differences from those of the search's best path."""

_LABEL_LEAD = 25
_Trail = tuple[int, "_Trail"] | None


@dataclass(frozen=True, eq=False)
class Lattice:
    """Nodes are in topological order, and links in the order of their targets."""

    nodes: Table
    links: Table
    origin: BestPath
    """The search's best path, which the costs of links are added to."""
    records: Table
    ways: Table

    @classmethod
    def of_records(cls, records: Table, extras: Floats, beam: float, origin: BestPath) -> "Lattice":
        """From collected records, of which the last is where every path ends."""
        crossed = records["arc"] != NO_ARC
        crossed[0] = False
        words = np.zeros(len(records), np.uint32)
        words[crossed] = origin.graph.arcs["event"][records["arc"][crossed]] >> MARK_BITS
        labelled = words > 0
        labelled[0] = True
        ways, bounds = np.empty(8 * len(records), WAY), np.zeros(len(records) + 1, np.int64)
        while not link_words(records, labelled, extras, beam, ways, bounds):
            ways = np.empty(4 * len(ways), WAY)

        nodes = np.zeros(labelled.sum() + 1, NODE)
        nodes["word"][:-1], nodes["record"][:-1] = words[labelled], np.flatnonzero(labelled)
        before = np.append(records["previous"][labelled][1:], len(records) - 1)
        sizes = bounds[before + 1] - bounds[before]
        links = np.empty(sizes.sum(), LINK)
        links["target"] = np.repeat(np.arange(1, len(nodes)), sizes)
        links["way"] = np.repeat(bounds[before + 1] - np.cumsum(sizes), sizes) + np.arange(len(links))
        own = ways[links["way"]]
        links["source"] = (np.cumsum(labelled) - 1)[own["origin"]]
        links["cost"], links["acoustic"] = own["extra"], own["acoustic"]
        return cls(nodes, links, origin, records, ways)

    @property
    def graph(self) -> Graph:
        return self.origin.graph

    @cached_property
    def remaining(self) -> NDArray[np.float64]:
        """The least cost from each node to the end."""
        return _sweep(self.links, len(self.nodes), False, False)

    @cached_property
    def posteriors(self) -> NDArray[np.float64]:
        """The share of all paths' probability that goes through each node."""
        forward, backward = (_sweep(self.links, len(self.nodes), onward, True) for onward in (True, False))
        return np.asarray(np.exp(backward[0] - forward - backward))

    def sentences(self) -> Iterator[list[int]]:
        """The links of the best path of each distinct word sequence, best first, by A*."""
        order = np.argsort(self.links["source"], kind="stable")
        bounds = np.searchsorted(self.links["source"][order], np.arange(len(self.nodes) + 1))
        onward = self.links["cost"] + self.remaining[self.links["target"]]
        order = order[np.lexsort((onward[order], self.links["source"][order]))]
        prefixes: dict[tuple[int, str], int] = {}
        expanded, later = set(), count(0, -1)
        # A node offers its links one at a time: (estimate, age, cost so far, place in `order`, words, trail).
        agenda: list[tuple[float, int, float, int, int, _Trail]] = [(0.0, 0, 0.0, 0, 0, None)]

        def offer(cost: float, place: int, prefix: int, trail: _Trail) -> None:
            heapq.heappush(
                agenda, (round(cost + onward.item(order[place]), 5), next(later), cost, place, prefix, trail)
            )

        while agenda:
            _, _, so_far, place, prefix, trail = heapq.heappop(agenda)
            source, target, cost, _, _ = self.links.item(link := order.item(place))
            if place + 1 < bounds[source + 1]:
                offer(so_far, place + 1, prefix, trail)
            if (label := self.nodes["word"].item(target)) and (
                word := self.graph.words[label - 1]
            ) not in UNWRITTEN:
                prefix = prefixes.setdefault((prefix, word), len(prefixes) + 1)
            if (target, prefix) not in expanded:
                expanded.add((target, prefix))
                if target == len(self.nodes) - 1:
                    yield _unwound((link, trail))
                elif bounds[target] < bounds[target + 1]:
                    offer(so_far + cost, bounds.item(target), prefix, (link, trail))

    def words(self, links: Sequence[int]) -> list[str]:
        """The written words along these links."""
        labels = self.nodes["word"][self.links["target"][list(links)]].tolist()
        return [word for label in labels if label and (word := self.graph.words[label - 1]) not in UNWRITTEN]

    def path(self, links: Sequence[int]) -> BestPath:
        """The arcs, times and costs along these links."""
        numbers, shifts, shift = [], [], 0.0
        for _, target, _, acoustic, way in self.links[list(links)].tolist():
            passed = []
            while (step := self.ways.item(way))[3] >= 0:
                way = step[3]
                passed.append((step[4], shift + self.ways.item(way)[2]))
            shift += acoustic
            for record, own in [*reversed(passed), (self.nodes["record"].item(target), shift)]:
                numbers.append(record)
                shifts.append(own)
        records = self.records[numbers[:-1]]
        return replace(
            self.origin,
            arcs=self.graph.arcs[records["arc"]],
            consumed=records["frames"].astype(int),
            acoustic=np.append(records["acoustic"], self.origin.acoustic[-1]) + shifts,
            cost=self.origin.cost + float(self.links["cost"][list(links)].sum()),
        )

    def word_posteriors(self, path: BestPath) -> NDArray[np.float64]:
        """For each word of a path, the probability that it is said there (Wessel et al. 2001).

        A label lies within its word, or on the phone or pause before it. So a node counts for the word
        spelled like it whose label is nearest, if it is within `_LABEL_LEAD` frames of that word.
        """
        ends = np.array([word.end for word in path.timed_words], int)
        labels, own_frames = (
            path.labels[: len(ends)],
            path.consumed[path.arcs["event"] > MARK_MASK][: len(ends)],
        )
        earliest = np.minimum([word.start for word in path.timed_words], own_frames) - _LABEL_LEAD
        nodes = np.flatnonzero(np.isin(self.nodes["word"], labels))
        frames = self.records["frames"][self.nodes["record"][nodes], None].astype(int)
        counts = (
            (self.nodes["word"][nodes, None] == labels)
            & (earliest <= frames)
            & (frames <= ends + _LABEL_LEAD)
        )
        if not (counted := counts.any(axis=1)).any():
            return np.zeros(len(ends))
        nearest = np.where(counts, np.abs(frames - own_frames), np.inf)[counted].argmin(axis=1)
        return np.minimum(np.bincount(nearest, self.posteriors[nodes[counted]], len(ends)), 1)


def _unwound(trail: _Trail) -> list[int]:
    links = []
    while trail:
        link, trail = trail
        links.append(link)
    return links[::-1]


@kernel
def _sweep(links: Table, nodes: int, onward: bool, summing: bool) -> NDArray[np.float64]:
    """The cost from the start to each node, or from each to the end: of all paths, or of the best."""
    costs = np.full(nodes, np.inf)
    costs[0 if onward else nodes - 1] = 0
    for index in range(len(links)):
        link = links[index if onward else len(links) - 1 - index]
        known, wanted = (link.source, link.target) if onward else (link.target, link.source)
        low, high = min(costs[known] + link.cost, costs[wanted]), max(costs[known] + link.cost, costs[wanted])
        costs[wanted] = low - np.log1p(np.exp(low - high)) if summing and high < np.inf else low
    return costs
