import math
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest

from nevisa_fst.grammar import Grammar, ngram_acceptor
from nevisa_fst.graph import Mark
from nevisa_fst.graph.assembly import to_graph
from nevisa_fst.graph.labels import senone_label
from nevisa_fst.graph.machine import Machine, arcs
from nevisa_fst.graph.rescoring import Rescoring
from nevisa_fst.lm import Mixture, estimate, perplexity
from nevisa_fst.search import Search, decoder, search
from nevisa_fst.search.rescoring import rescored
from tests.lm.class_models import random_model, random_text
from tests.search.problems import UNPRUNED, WORDS, random_problem

WIDE = replace(UNPRUNED, lattice_beam=1000.0)


def every_sentence(graph, scores):
    """The best cost and its acoustic part for each word sequence, which gets its own tokens."""

    def cross(tokens, into, state, epsilon, frame):
        for target, senone, cost, event in graph.arcs[
            slice(*graph.bounds[2 * state + epsilon :][:2])
        ].tolist():
            sound = 0 if epsilon else -frame[senone]
            for words, (so_far, acoustic) in tokens[state].items():
                key = words + (WORDS[(event >> 2) - 1],) * (event > 3)
                into[target][key] = min(
                    into[target].get(key, (math.inf,)), (so_far + cost + sound, acoustic + sound)
                )

    tokens = [{(): (0.0, 0.0)}] + [{} for _ in range(graph.states - 1)]
    for frame in [*scores.tolist(), None]:
        following = [{} for _ in tokens]
        for state in range(graph.states):
            cross(tokens, tokens, state, 1, None)
            if frame:
                cross(tokens, following, state, 0, frame)
        tokens = following if frame else tokens
    best = {}
    for state in np.flatnonzero(np.isfinite(graph.final_cost)):
        for words, (cost, acoustic) in tokens[state].items():
            best[words] = min(best.get(words, (math.inf,)), (cost + graph.final_cost[state], acoustic))
    return best


def n_best(lattice, count):
    return [lattice.path(links) for links in islice(lattice.sentences(), count)]


def test_n_best_lists_are_distinct_real_and_nearly_exact():
    exact = total = 0
    for seed in range(40):
        graph, scores = random_problem(seed, states=12, frames=4)
        truth, found = every_sentence(graph, scores), search(graph, scores, WIDE)
        if not found.complete:
            continue
        paths = n_best(found.lattice(), 10)
        assert paths[0].arcs.tolist() == found.best_path().arcs.tolist()
        assert len({tuple(path.words) for path in paths}) == len(paths)
        assert [path.cost for path in paths] == pytest.approx(sorted(path.cost for path in paths), abs=1e-4)
        for path, best in zip(paths, sorted(truth, key=truth.get), strict=False):
            cost, acoustic = truth[tuple(path.words)]
            assert path.cost > cost - 1e-3
            if path.cost < cost + 1e-4:
                assert path.acoustic[-1] == pytest.approx(acoustic, abs=1e-3)
            exact += tuple(path.words) == best
        total += min(10, len(truth))
    # Of two tokens with the same words only one is kept, and the other's alternatives go with it.
    assert exact > 0.8 * total > 200


def sausage(frames, seed):
    """Any word in each frame, so that posteriors and rescoring have closed forms."""
    word = np.arange(4)
    graph = to_graph(
        Machine(0, arcs(0, senone_label(word, Mark.WORD), word + 1, 0, 0), np.zeros(1)), WORDS[:4], 4
    )
    return graph, np.random.default_rng(seed).uniform(-3, 0, (frames, 4)).astype(np.float32)


def test_posteriors_of_a_sausage_are_softmaxes():
    graph, scores = sausage(30, 0)
    lattice = search(graph, scores, WIDE).lattice()
    frames = lattice.records["frames"][lattice.nodes["record"][1:-1]] - 1
    expected = np.exp(scores) / np.exp(scores).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(
        lattice.posteriors[1:-1], expected[frames, lattice.nodes["word"][1:-1] - 1], atol=1e-4
    )
    (best,) = n_best(lattice, 1)
    np.testing.assert_allclose(best.word_acoustic_costs.sum(), -scores.max(axis=1)[1:].sum(), rtol=1e-5)


def test_a_words_posterior_counts_only_its_own_stretch_of_time():
    graph, scores = sausage(61, 0)
    scores[:] = [0, -50, -50, -50]
    scores[0], scores[60] = np.log([1e-9, 0.7, 0.3, 1e-9]), np.log([1e-9, 0.4, 0.6, 1e-9])
    lattice = search(graph, scores, WIDE).lattice()
    assert lattice.word_posteriors(n_best(lattice, 1)[0]) == pytest.approx([0.7, *[1] * 59, 0.6], abs=1e-4)


@pytest.mark.parametrize("beam", [0.0, 1.0, 2.5])
def test_the_lattice_holds_every_sentence_within_its_beam(beam):
    graph, scores = sausage(5, 1)
    costs = sorted(-scores[np.arange(5), choice].sum() for choice in product(range(4), repeat=5))
    within = [cost for cost in costs if cost <= costs[0] + beam]
    lattice = search(graph, scores, replace(UNPRUNED, lattice_beam=beam)).lattice()
    assert [path.cost for path in n_best(lattice, len(within))] == pytest.approx(within, abs=1e-4)
    assert len(lattice.nodes) - 2 == (scores >= scores.max(axis=1, keepdims=True) - beam).sum()


@pytest.mark.parametrize("seed", range(5))
def test_rescoring_swaps_one_models_scores_for_anothers(seed):
    rng, (graph, scores) = np.random.default_rng(seed), sausage(4, seed)
    old, new = (
        estimate(
            [*(list(rng.choice(WORDS[:4], 4)) for _ in range(20)), WORDS[:4]],
            order=order,
            smoothing="witten-bell",
        )
        for order in (2, 3)
    )
    models = Rescoring.between(ngram_acceptor(old, str), ngram_acceptor(new, str))
    paths = n_best(rescored(search(graph, scores, WIDE).lattice(), models, math.inf), 300)
    assert len(paths) == 4**4
    for path in paths:
        acoustic = -scores[np.arange(4), path.labels - 1].sum()
        assert path.acoustic[-1] == pytest.approx(acoustic, abs=1e-4)
        assert path.cost == pytest.approx(acoustic + old.score(path.words) - new.score(path.words), abs=1e-3)


@pytest.mark.parametrize(("old", "new"), list(product(["words", "classes"], ["words", "tags", "mixture"])))
def test_rescoring_swaps_class_models_and_mixtures_too(old, new):
    rng, (graph, scores), words = np.random.default_rng(0), sausage(3, 0), list(WORDS[:4])
    models = {
        "words": estimate(random_text(rng, words), smoothing="witten-bell"),
        "classes": random_model(rng, words, order=2, most=2)[0],
        "tags": random_model(rng, [*words, "z"])[0],
    }
    models["mixture"] = Mixture.of([*models.values(), random_model(rng, words[1:])[0]], [4, 1, 2, 3])
    rescoring = Rescoring.of_grammar(Grammar.of_model(models[old], str), models[new], str)
    paths = n_best(rescored(search(graph, scores, WIDE).lattice(), rescoring, math.inf), 100)
    assert len(paths) == 4**3
    for path in paths:
        before, after = (perplexity(models[name], [path.words]).log_probability for name in (old, new))
        assert path.cost == pytest.approx(path.acoustic[-1] + before - after, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_blocks_and_garbage_collection_keep_the_lattice(seed, monkeypatch):
    graph, scores = random_problem(seed, states=100, frames=150)
    settings = replace(UNPRUNED, beam=8.0, lattice_beam=3.0)
    expected = [path.words for path in n_best(search(graph, scores, settings).lattice(), 20)]
    monkeypatch.setattr(decoder, "_FIRST_RECORDS", 1)
    piecemeal = Search(graph, settings)
    for block in np.array_split(scores, 11):
        piecemeal.advance(block)
        piecemeal.lattice()
    assert [path.words for path in n_best(piecemeal.lattice(), 20)] == expected
    assert len(expected) == 20


def test_a_search_with_no_path_has_one_empty_sentence():
    graph, scores = random_problem(0)
    assert [path.words for path in n_best(search(graph, scores * np.nan, WIDE).lattice(), 5)] == [[]]
