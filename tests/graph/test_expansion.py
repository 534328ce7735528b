"""The graphs that need no pynini, beside the compiler's, which are checked against enumeration."""

import math

import numpy as np
import pytest

from nevisa_fst.acoustic import Topology
from nevisa_fst.grammar import GARBAGE
from nevisa_fst.grammar.acceptor import ASIDE, AcceptorBuilder
from nevisa_fst.grammar.determinize import determinized
from nevisa_fst.graph.asides import with_asides
from nevisa_fst.graph.compiler import Compiler
from nevisa_fst.graph.expansion import Expander, WordArc, word_arcs
from nevisa_fst.graph.settings import ASIDE_COST
from tests.graph.test_compiler import LEXICON, SETTINGS, random_hmms, said
from tests.search.problems import UNPRUNED, best_path

TOPOLOGIES = [Topology(1, 2), Topology(2, 3), Topology(3, 3, skips=True)]


def random_arcs(rng):
    """A chain with loops, and epsilons that only lead onward."""
    words = ["one", "two", "three"]
    ends = [(0, 1), (1, 2), *rng.integers(3, size=(3, 2)).tolist()]
    arcs = [(source, target, str(rng.choice(words)), rng.uniform(0, 2)) for source, target in ends]
    return [*arcs, (int(rng.integers(2)), 2, None, rng.uniform(0, 2))]


def expanded(expander, arcs):
    table = [
        arc
        for source, target, word, cost in arcs
        for arc in (
            word_arcs(source, target, {word: LEXICON[word]}, cost)
            if word
            else [WordArc(source, target, cost=cost)]
        )
    ]
    return expander.graph(table, [2])


@pytest.mark.parametrize("left_only", [False, True])
@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize("seed", range(5))
def test_it_has_the_compilers_paths_and_costs(seed, topology, left_only):
    rng = np.random.default_rng(seed)
    hmms, arcs, builder = random_hmms(rng, topology, left_only), random_arcs(rng), AcceptorBuilder("")
    builder.states, builder.final_costs = 3, {2: 0.0}
    for source, target, word, cost in arcs:
        builder.add(source, word, target, cost)
    compiled = Compiler(hmms, SETTINGS).decoding_graph(determinized(builder.finish(), ""), LEXICON)
    scores = rng.uniform(-8, 0, (25, hmms.senones)).astype(np.float32)
    expected, found = (
        best_path(it, scores, UNPRUNED) for it in (compiled, expanded(Expander(hmms, SETTINGS), arcs))
    )
    assert found.cost == pytest.approx(expected.cost, abs=0.01)
    assert found.timed_words == expected.timed_words


def test_garbage_takes_any_sound():
    hmms = random_hmms(rng := np.random.default_rng(0), Topology(1, 1))
    table = [WordArc(0, 1, GARBAGE), *word_arcs(1, 2, {"one": LEXICON["one"]})]
    scores = rng.uniform(-8, 0, (12, hmms.senones)).astype(np.float32)
    assert best_path(Expander(hmms, SETTINGS).graph(table, [2]), scores, UNPRUNED).words == [GARBAGE, "one"]


@pytest.mark.parametrize("seed", range(6))
def test_asides_cost_what_the_best_cut_of_the_audio_does(seed):
    rng = np.random.default_rng(seed)
    expander = Expander(hmms := random_hmms(rng, Topology(1, 2)), SETTINGS)
    graph, asides = expanded(expander, random_arcs(rng)[:2]), {"please": (said("cc"),)}
    loop = [*word_arcs(0, 1, asides, ASIDE_COST), *word_arcs(1, 1, asides, ASIDE_COST)]
    scores = rng.uniform(-30, 0, (12, hmms.senones)).astype(np.float32)

    def cost(part, first, end):
        path = best_path(part, scores[first:end], UNPRUNED)
        return path.cost if path.complete else math.inf

    ends = expander.graph(loop, [1])
    least = min(
        (first and cost(ends, 0, first)) + cost(graph, first, end) + (end < 12 and cost(ends, end, 12))
        for first in range(12)
        for end in range(first + 1, 13)
    )
    path = best_path(with_asides(graph, asides, expander), scores, UNPRUNED)
    assert path.cost == pytest.approx(least, abs=0.01)
    assert len([word for word in path.words if word != ASIDE]) == 2
