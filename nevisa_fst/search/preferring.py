"""Making a lattice prefer the sentences that an automaton over words accepts."""

import math
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import TypeVar

import numpy as np

from nevisa_fst.search.lattice import LINK, Lattice

State = TypeVar("State", bound=Hashable)
Sentence = tuple[str, ...]


def preferring(
    lattice: Lattice,
    start: State,
    step: Callable[[State, str], State],
    accepts: Callable[[State], bool],
    penalty: float,
    beam: float,
) -> Lattice:
    """Each node is split by the automaton's states, and other sentences pay `penalty` on their last link.

    Paths more than `beam` behind the best are dropped. If no other is accepted, the lattice stays as it is.
    """
    words, step = ("", *lattice.graph.words), cache(step)
    labels, remaining, last = (
        lattice.nodes["word"].tolist(),
        lattice.remaining.tolist(),
        len(lattice.nodes) - 1,
    )
    copies: list[dict[State, int]] = [{start: 0}, *({} for _ in range(last))]
    originals, best, links, accepted = [0], [0.0], [], False
    for source, target, cost, acoustic, way in lattice.links.tolist():
        for state, copy in copies[source].items():
            if best[copy] + cost + remaining[target] > remaining[0] + beam:
                continue
            if target < last:
                after, extra = step(state, words[labels[target]]), 0.0
            else:
                after, extra = start, 0.0 if accepts(state) else penalty
                accepted |= not extra
            if after not in copies[target]:
                copies[target][after] = len(originals)
                originals.append(target)
                best.append(math.inf)
            onward = copies[target][after]
            best[onward] = min(best[onward], best[copy] + cost)
            links.append((copy, onward, cost + extra, acoustic, way))
    if not accepted:
        return lattice
    table = np.array(links, LINK)
    table = table[np.argsort(table["target"], kind="stable")]
    split = replace(lattice, nodes=lattice.nodes[originals], links=table)
    return replace(split, links=table[np.isfinite(table["cost"] + split.remaining[table["target"]])])


def best_sentences(lattice: Lattice, count: int) -> list[Sentence]:
    words = ("", *lattice.graph.words)
    paths = islice(lattice.sentences(), count)
    return [
        tuple(words[it] for it in lattice.nodes["word"][lattice.links["target"][path[:-1]]]) for path in paths
    ]


def preferring_listed(lattice: Lattice, sentences: Collection[Sentence], penalty: float) -> Lattice:
    """`preferring` for a list: a state is the beginning of one of them, or else `None`."""
    beginnings = {sentence[:end] for sentence in sentences for end in range(len(sentence) + 1)}

    def step(said: Sentence | None, word: str) -> Sentence | None:
        return longer if said is not None and (longer := (*said, word)) in beginnings else None

    start: Sentence | None = ()
    return preferring(lattice, start, step, sentences.__contains__, penalty, math.inf)
