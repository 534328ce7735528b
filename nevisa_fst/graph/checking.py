"""What makes a graph safe to search. Each fault is a `ValueError`.

The kernels trust every index, so those are checked at each load. The other checks are too slow for that.
They are made when a graph is saved, and checksums then show that it is still that graph.
"""

import zlib
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar import EPSILON, Matcher
from nevisa_fst.grammar.acceptor import ASIDE
from nevisa_fst.graph.layout import ARC, MARK_BITS
from nevisa_fst.graph.survey import survey

if TYPE_CHECKING:
    from nevisa_fst.graph.arrays import Graph

_MOST_COST = 1e30  # Sums of such costs still fit single precision.


def check_indices(graph: "Graph") -> dict[str, int]:
    """Returns the checksums of its parts, which come from the same pass."""
    bounds, arcs, final_cost = graph.bounds, graph.arcs, graph.final_cost
    if (
        bounds.dtype != np.uint32
        or arcs.dtype != ARC
        or final_cost.dtype != np.float32
        or final_cost.ndim != 1
    ):
        raise ValueError("its arrays are of the wrong types")
    if not all(isinstance(number, int) for number in (graph.start, graph.start_mode, graph.senones)):
        raise ValueError("its start and its number of senones must be whole numbers")
    if (
        bounds.shape != (2 * graph.states + 1,)
        or bounds[0] != 0
        or arcs.shape != (bounds[-1],)
        or (bounds[1:] < bounds[:-1]).any()
    ):
        raise ValueError("its states do not match its arcs")
    checksum, greatest = survey(arcs)
    limits = {"target": graph.states, "senone": graph.senones, "event": len(graph.words) + 1 << MARK_BITS}
    if graph.factors:
        checksum = graph.factors.check_indices(
            len(graph.words), graph.senones, (graph.start, graph.start_mode)
        )
    elif not 0 <= graph.start < graph.states or any(greatest[name] >= limits[name] for name in limits):
        raise ValueError("an arc names a state, senone or word that does not exist")
    return {
        "start": graph.start,
        "kind": graph.closed + 2 * bool(graph.matcher),
        "words": zlib.crc32("\n".join(graph.words).encode()),
        "bounds": survey(bounds).checksum,
        "arcs": checksum,
        "final_cost": survey(final_cost).checksum,
        "rescoring": graph.rescoring.check_indices(len(graph.words)) if graph.rescoring else 0,
    }


def check_contents(graph: "Graph") -> None:
    """Its indices must have been checked."""
    costs = [graph.arcs["cost"], graph.final_cost]
    if rescoring := graph.rescoring:
        costs += [rescoring.arcs["cost"], rescoring.states["backoff_cost"], rescoring.members["cost"]]
    if factors := graph.factors:
        costs += [factors.entries["cost"], factors.epsilons["cost"], factors.states["final_cost"]]
    if graph.matcher:
        _check_matcher(graph.matcher, graph.words)
        costs += [graph.matcher.acceptor.cost, graph.matcher.acceptor.final_cost]
    if not all(float(column.min(initial=0)) > -_MOST_COST for column in costs):
        raise ValueError("a cost is not a number, or is infinitely low")
    if _has_epsilon_cycle(graph):
        raise ValueError("some of its arcs form a cycle that consumes no frame")


def _check_matcher(matcher: Matcher, words: tuple[str, ...]) -> None:
    own = matcher.acceptor
    if not set(words) <= {*own.words, ASIDE}:
        raise ValueError("its matcher is for other words")
    states = np.concatenate([[own.start], own.source, own.target])
    if not (
        own.source.shape == own.word.shape == own.target.shape == own.cost.shape
        and {column.dtype.kind for column in (states, own.source, own.word, own.target)} == {"i"}
        and own.cost.dtype.kind == own.final_cost.dtype.kind == "f"
        and own.final_cost.ndim == 1
        and ((states >= 0) & (states < own.states)).all()
        and ((own.word >= EPSILON) & (own.word < len(own.words))).all()
    ):
        raise ValueError("its matcher names a state or word that does not exist")


def _has_epsilon_cycle(graph: "Graph") -> bool:
    """Kahn's sort, a whole layer of states at a time. The search could go round such a cycle for ever."""
    first, end = graph.bounds[1::2].astype(np.intp), graph.bounds[2::2].astype(np.intp)

    def targets(states: NDArray[np.intp]) -> NDArray[np.intp]:
        counts = end[states] - first[states]
        leaving = np.repeat(end[states] - np.cumsum(counts), counts) + np.arange(counts.sum())
        return graph.arcs["target"][leaving].astype(np.intp)

    sources = np.flatnonzero(end > first)
    entering = np.bincount(targets(sources), minlength=graph.states)
    layer = sources[entering[sources] == 0]
    while len(layer):
        reached, counts = np.unique(targets(layer), return_counts=True)
        entering[reached] -= counts
        layer = reached[entering[reached] == 0]
    return bool(entering.any())
