import math

import kaldi_decoder
import kaldifst
import numpy as np
import pynini
import pytest

from nevisa_fst.graph import MARK_BITS, MARK_MASK, Mark
from nevisa_fst.graph.assembly import export_openfst, to_graph, to_machine
from nevisa_fst.graph.labels import senone_label
from nevisa_fst.graph.machine import Machine, arcs
from nevisa_fst.search import Search, SearchSettings, decoder
from tests.search.problems import SENONES, UNPRUNED, WORDS, best_path, random_problem


def reference_decode(graph, scores, settings):
    """Viterbi as in a textbook: a dictionary of whole paths, pruned once a frame. Returns cost and arcs."""

    def leaving(state, epsilon):
        for index in range(*graph.bounds[2 * state + epsilon :][:2]):
            yield index, *graph.arcs.item(index)

    def offer(tokens, state, cost, path):
        if cost < tokens.get(state, (math.inf,))[0]:
            tokens[state] = cost, path

    def close(tokens):
        for state in range(graph.states):
            for index, target, _, cost, _ in leaving(state, 1) if state in tokens else ():
                offer(tokens, target, tokens[state][0] + cost, (*tokens[state][1], index))
        return tokens

    tokens = close({graph.start: (0.0, ())})
    for frame in scores.tolist():
        ranked = sorted(tokens.items(), key=lambda token: token[1][0])[: settings.max_active]
        tokens = {}
        for state, (so_far, path) in ranked:
            if so_far < ranked[0][1][0] + settings.beam:
                for index, target, senone, cost, event in leaving(state, 0):
                    cost += settings.insertion_penalty * (event & MARK_MASK == Mark.WORD)
                    offer(tokens, target, so_far + cost - frame[senone] / settings.lm_weight, (*path, index))
        tokens = close(tokens)
    return min(
        ((cost + graph.final_cost[state], path) for state, (cost, path) in tokens.items()),
        default=(math.inf, ()),
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_unpruned_search_equals_the_reference(seed):
    graph, scores = random_problem(seed)
    settings = SearchSettings(1.0 + seed % 3, seed % 4 - 1.0, math.inf, 10**9)
    cost, indices = reference_decode(graph, scores, settings)
    path = best_path(graph, scores, settings, trace=Mark.NONE)
    assert path.complete == math.isfinite(cost)
    if path.complete:
        assert path.cost == pytest.approx(cost, abs=1e-3)
        assert path.arcs.tolist() == graph.arcs[list(indices)].tolist()
        assert len(path.alignment[0]) == len(scores)
        assert best_path(graph, scores, settings).timed_words == path.timed_words


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_pyninis_shortest_path(seed):
    graph, scores = random_problem(seed)
    frame, senone = np.indices(scores.shape)
    sausage = Machine(
        0, arcs(frame, senone + 1, senone + 1, -scores, frame + 1), [np.inf] * len(scores) + [0]
    )
    left, right = (pynini.Fst.from_pywrapfst(machine.to_fst()) for machine in (sausage, to_machine(graph)))
    best = pynini.shortestpath(left @ right).paths()
    path = best_path(graph, scores, UNPRUNED)
    assert path.complete != best.done()
    if path.complete:
        assert path.words == [WORDS[label - 1] for label in best.olabels() if label]
        assert path.cost == pytest.approx(float(best.weight()), abs=1e-3)


def without_epsilons(graph):
    machine = to_machine(graph)
    table = machine.arcs[machine.arcs["input"] > 0]
    table["input"] = senone_label(table["input"] - 1, Mark.NONE)
    return to_graph(Machine(0, table, np.zeros(graph.states)), WORDS, SENONES)


@pytest.mark.parametrize("seed", range(20))
def test_beam_pruning_equals_the_references(seed):
    graph, scores = random_problem(seed, states=300, frames=60)
    graph, settings = without_epsilons(graph), SearchSettings(1.0, 0.0, 2.5, 10**9, min_active=0)
    attempt = Search(graph, settings)
    attempt.advance(scores)
    assert attempt.best_path().cost == pytest.approx(reference_decode(graph, scores, settings)[0], abs=1e-3)


@pytest.mark.parametrize(
    ("limits", "survivors"), [({"max_active": 7}, 7), ({"beam": 1e-3, "min_active": 12}, 12)]
)
def test_histogram_pruning_keeps_exactly_the_best(limits, survivors):
    """Each of 500 branches costs more than the last at first, but less in the end."""
    rank = np.random.default_rng(0).permutation(500)
    branch, label = 1 + np.arange(500), senone_label(np.array(0), Mark.NONE)
    table = np.concatenate(
        [arcs(0, label, 1 + rank, rank / 1000, branch), arcs(branch, label, 0, -rank, 501)]
    )
    graph = to_graph(Machine(0, table, np.array([np.inf] * 501 + [0])), [str(i) for i in range(500)], 1)
    settings = SearchSettings(**{"min_active": 1} | limits)
    assert best_path(graph, np.zeros((2, 1), np.float32), settings).words == [str(survivors - 1)]


def test_pruned_words_equal_kaldis(tmp_path):
    same, pruned = 0, 0
    for seed in range(30):
        graph, scores = random_problem(seed, states=2000, frames=50)
        export_openfst(graph, tmp_path / "graph.fst")
        fst = kaldifst.StdVectorFst.read(str(tmp_path / "graph.fst"))
        kaldi = kaldi_decoder.FasterDecoder(fst, kaldi_decoder.FasterDecoderOptions(8.0, 100, 20))
        kaldi.decode(kaldi_decoder.DecodableCtc(scores))
        labels = kaldifst.get_linear_symbol_sequence(kaldi.get_best_path()[1])[2]
        words = best_path(graph, scores, SearchSettings(1.0, 0.0, 8.0, 100, 20)).words
        same += words == [WORDS[label - 1] for label in labels]
        pruned += words != best_path(graph, scores, UNPRUNED).words
    # Which tokens sit just past the cutoff depends on the order of expansion, so a few may differ.
    assert same >= 27
    assert pruned >= 10


@pytest.mark.parametrize("seed", range(5))
def test_blocks_and_garbage_collection_change_nothing(seed, monkeypatch):
    graph, scores = random_problem(seed, states=200, frames=400)
    settings = SearchSettings(1.0, 0.0, 6.0, 50, 5)
    expected = best_path(graph, scores, settings, trace=Mark.NONE)
    monkeypatch.setattr(decoder, "_FIRST_RECORDS", 1)
    piecemeal = Search(graph, settings, trace=Mark.NONE)
    for block in np.split(scores, np.sort(np.random.default_rng(seed).integers(400, size=30))):
        piecemeal.advance(block)
        piecemeal.best_path()
    path = piecemeal.best_path()
    assert (path.cost, path.arcs.tolist()) == (expected.cost, expected.arcs.tolist())
    assert path.consumed.tolist() == expected.consumed.tolist()
    assert (path.arcs["event"] >> MARK_BITS).any()


def test_a_pruned_away_ending_is_found_by_widening():
    label = senone_label(np.array(0), Mark.WORD)
    table = arcs([0, 0, 1, 2], label, [1, 2, 0, 0], [0, 5, 0, 0], [1, 2, 1, 3])
    graph = to_graph(Machine(0, table, np.array([np.inf, np.inf, np.inf, 0])), WORDS, 1)
    scores, settings = np.zeros((2, 1), np.float32), SearchSettings(beam=2.0, min_active=0)
    narrow = Search(graph, settings)
    narrow.advance(scores)
    assert (narrow.best_path().words, narrow.best_path().complete) == (["a"], False)
    assert best_path(graph, scores, settings).words == ["b"]


@pytest.mark.parametrize("value", [-np.inf, np.nan])
def test_impossible_scores_give_no_path(value):
    graph, scores = random_problem(0)
    scores[10] = value
    path = best_path(graph, scores, SearchSettings())
    assert (path.complete, path.words) == (False, [])


def test_scores_of_another_width_are_refused():
    graph, scores = random_problem(0)
    with pytest.raises(ValueError, match="frames × 6"):
        best_path(graph, scores[:, :3], UNPRUNED)
