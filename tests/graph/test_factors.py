"""A graph that is composed while it is searched, beside the compiled one, on random problems."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.acoustic import Topology
from nevisa_fst.grammar import GARBAGE, ngram_acceptor
from nevisa_fst.grammar.acceptor import AcceptorBuilder
from nevisa_fst.grammar.determinize import determinized
from nevisa_fst.graph import Graph
from nevisa_fst.graph.compiler import Compiler
from nevisa_fst.graph.factors import Sounds
from nevisa_fst.graph.lazy import lazy_graph
from nevisa_fst.lexicon import Diction
from nevisa_fst.lm import estimate
from nevisa_fst.search import Search, search
from nevisa_fst.search.space import space_of, written_out
from tests.graph.test_compiler import SETTINGS, random_diction, random_hmms, said
from tests.search.problems import UNPRUNED, best_path

TOPOLOGIES = [Topology(1, 2), Topology(2, 2, skips=True), Topology(3, 3, skips=True)]


def random_lexicon(rng):
    """Short words of three phones, so that many begin alike and some are homophones."""
    return {
        f"w{number}": tuple(
            said(phones, rng.uniform(0.1, 1))
            for phones in sorted({"".join(rng.choice(list("abc"), rng.integers(1, 5))) for _ in range(2)})
        )
        for number in range(25)
    }


def random_grammar(rng, words):
    builder = AcceptorBuilder("")
    builder.states, builder.final_costs = 4, {2: rng.uniform(), 3: rng.uniform()}
    for source, target in [(0, 1), (1, 2), (2, 3), *rng.integers(4, size=(30, 2)).tolist()]:
        builder.add(source, str(rng.choice([*words, GARBAGE])), target, rng.uniform(0, 3))
    builder.add(0, None, 2, rng.uniform())
    return determinized(builder.finish(), "")


def random_trigram(rng, words):
    sentences = [list(map(str, rng.choice(words, rng.integers(1, 6)))) for _ in range(60)]
    return ngram_acceptor(estimate(sentences, smoothing="witten-bell"), str)


def problem(seed, make, topology=TOPOLOGIES[1], left_only=True):
    rng = np.random.default_rng(seed)
    hmms, lexicon = random_hmms(rng, topology, left_only), random_lexicon(rng)
    grammar, diction = make(rng, list(lexicon)), random_diction(rng) if seed % 2 else Diction()
    compiled = Compiler(hmms, SETTINGS, diction).decoding_graph(grammar, lexicon)
    scores = rng.uniform(-8, 0, (30, hmms.senones)).astype(np.float32)
    return compiled, lazy_graph(Sounds(hmms, SETTINGS, diction), grammar, lexicon), scores


@pytest.mark.parametrize("make", [random_grammar, random_trigram])
@pytest.mark.parametrize("left_only", [False, True])
@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize("seed", range(4))
def test_both_ways_give_the_same_best_path_and_cost(seed, topology, left_only, make):
    compiled, lazy, scores = problem(seed, make, topology, left_only)
    expected = best_path(compiled, scores, UNPRUNED)
    assert math.isfinite(expected.cost)
    for graph in (lazy, written_out(lazy)):
        found = best_path(graph, scores, UNPRUNED)
        assert found.cost == pytest.approx(expected.cost, abs=0.02)
        assert found.timed_words == expected.timed_words


@pytest.mark.parametrize("seed", range(4))
def test_their_lattices_have_the_same_best_sentences(seed):
    *graphs, scores = problem(seed, random_trigram)
    lattices = [search(it, scores, replace(UNPRUNED, lattice_beam=6.0)).lattice() for it in graphs]
    expected, found = (
        [it.words(links) for links, _ in zip(it.sentences(), range(2), strict=False)] for it in lattices
    )
    assert found == expected


def test_the_cache_grows_mid_frame_is_bounded_and_serves_threads(monkeypatch):
    monkeypatch.setattr("nevisa_fst.search.space._FIRST_NODES", 4)
    monkeypatch.setattr("nevisa_fst.search.space._MOST_NODES_KEPT", 100)
    compiled, lazy, scores = problem(1, random_trigram)
    expected, unfinished = best_path(compiled, scores, UNPRUNED), Search(lazy, UNPRUNED)
    unfinished.advance(scores[:10])
    assert space_of(lazy).made.counts["nodes"].item() < 100
    with ThreadPoolExecutor(4) as pool:
        pool.submit(unfinished.advance, scores[10:]).result()
        paths = [unfinished.best_path(), *pool.map(lambda _: best_path(lazy, scores, UNPRUNED), range(8))]
    assert all(path.timed_words == expected.timed_words for path in paths)


def test_two_searches_share_a_cache_that_one_of_them_grows(monkeypatch):
    monkeypatch.setattr("nevisa_fst.search.space._FIRST_NODES", 4)
    compiled, lazy, scores = problem(2, random_trigram)
    first, second = Search(lazy, UNPRUNED), Search(lazy, UNPRUNED)
    for frame in range(len(scores)):
        first.advance(scores[frame : frame + 1])
        second.advance(scores[::-1][frame : frame + 1])
    assert first.best_path().words == best_path(compiled, scores, UNPRUNED).words
    assert second.best_path().words == best_path(compiled, scores[::-1], UNPRUNED).words


def test_it_is_stored_whole(tmp_path):
    _, lazy, scores = problem(3, random_trigram)
    lazy.save(tmp_path / "graph")
    assert (
        best_path(Graph.load(tmp_path / "graph"), scores, UNPRUNED).cost
        == best_path(lazy, scores, UNPRUNED).cost
    )
