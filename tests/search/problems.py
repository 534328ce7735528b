"""Random graphs and scores."""

import math

import numpy as np

from nevisa_fst.graph.assembly import to_graph
from nevisa_fst.graph.labels import senone_label
from nevisa_fst.graph.machine import Machine, arcs
from nevisa_fst.search import SearchSettings, search

SENONES = 6
WORDS = tuple("abcdefgh")
UNPRUNED = SearchSettings(lm_weight=1.0, beam=math.inf, max_active=10**9)


def best_path(*arguments, **options):
    return search(*arguments, **options).best_path()


def random_problem(seed, states=40, frames=30):
    """Epsilon arcs only lead to later states, so that their costs may be negative."""
    rng = np.random.default_rng(seed)
    count = 5 * states
    source, target = rng.integers(states, size=(2, count))
    epsilon = (rng.random(count) < 0.4) & (source < target)
    label = np.where(epsilon, 0, senone_label(rng.integers(SENONES, size=count), rng.integers(4, size=count)))
    word = rng.integers(1, len(WORDS) + 1, count) * (rng.random(count) < 0.4)
    table = arcs(source, label, word, rng.uniform(0, 3, count) - epsilon, target)
    final_cost = np.where(rng.random(states) < 0.3, rng.random(states), np.inf)
    graph = to_graph(Machine(0, table, final_cost), WORDS, SENONES)
    return graph, rng.uniform(-6, 0, (frames, SENONES)).astype(np.float32)
