"""A grammar as a distribution over sentences: samples, size and perplexity."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from nevisa_fst.grammar.acceptor import EPSILON, WordAcceptor

_STEPS = 2000  # Sums over all paths take in those of up to this many arcs.


@dataclass(frozen=True)
class Statistics:
    sentences: float
    """Infinite if the grammar loops."""
    mean_length: float
    perplexity: float
    """For each word and sentence end of the grammar's own sentences: how many choices a word is among."""


def measure(acceptor: WordAcceptor) -> Statistics:
    """Exact for a deterministic acceptor. An ambiguous one counts each of a sentence's paths."""
    model = _stochastic(acceptor)
    probability = np.exp(-model.cost)
    visits, arriving = np.zeros(model.states), np.eye(1, model.states, model.start)[0]
    for _ in range(_STEPS):
        visits += arriving
        arriving = np.bincount(model.target, arriving[model.source] * probability, model.states)
        if arriving.sum() < 1e-9:
            break
    crossings, final = visits[model.source] * probability, np.isfinite(model.final_cost)
    entropy = crossings @ model.cost + (visits * np.exp(-model.final_cost))[final] @ model.final_cost[final]
    length = float(crossings[model.word != EPSILON].sum())
    return Statistics(count_sentences(acceptor), length, math.exp(entropy / (length + 1)))


def count_sentences(acceptor: WordAcceptor) -> float:
    onward = {
        state: [target for _, _, target, _ in acceptor.leaving(state)] for state in range(acceptor.states)
    }
    counts: dict[int, int] = {}
    try:
        for state in TopologicalSorter(onward).static_order():
            counts[state] = math.isfinite(acceptor.final_cost[state]) + sum(counts[t] for t in onward[state])
    except CycleError:
        return math.inf
    return counts[acceptor.start]


def sample(acceptor: WordAcceptor, seed: int | None = None) -> Iterator[list[str]]:
    """Sentences without end, each drawn with the probability that the grammar gives it."""
    model, rng = _stochastic(acceptor), random.Random(seed)
    while True:
        words, state = [], model.start
        while rng.random() >= math.exp(-model.final_cost[state]) and (arcs := model.leaving(state)):
            ((_, word, state, _),) = rng.choices(arcs, [math.exp(-cost) for *_, cost in arcs])
            words += [] if word == EPSILON else [model.words[word]]
        yield words


def _stochastic(acceptor: WordAcceptor) -> WordAcceptor:
    """The same distribution, with the probabilities out of every state summing to one.

    Where the weights of all sentences have no finite sum, as in a loop with no weights, each state is
    normalised by itself.
    """
    weight, ending = np.exp(-acceptor.cost), np.exp(-acceptor.final_cost)
    onward = ending
    for _ in range(_STEPS):
        before, onward = (
            onward,
            ending + np.bincount(acceptor.source, weight * onward[acceptor.target], len(ending)),
        )
        if (settled := np.allclose(before, onward, rtol=1e-9, atol=0)) or onward.max() > 1e100:
            break
    if settled and onward.min() > 0:
        weight = weight * onward[acceptor.target]
    total = ending + np.bincount(acceptor.source, weight, len(ending))
    cost = np.log(total[acceptor.source] / np.maximum(weight, 1e-300))
    return replace(acceptor, cost=cost, final_cost=acceptor.final_cost + np.log(total))
