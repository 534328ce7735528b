"""Occupancies against an enumeration of every path, made from the HMMs and not from any graph."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
import pytest

from nevisa_fst.acoustic import Hmms, Topology
from nevisa_fst.grammar import phrase_acceptor
from nevisa_fst.graph import GraphSettings
from nevisa_fst.graph.compiler import Compiler
from nevisa_fst.lexicon import Pronunciation
from nevisa_fst.training.bootstrap import _trellis
from nevisa_fst.training.forward_backward import occupancies
from nevisa_fst.training.trellis import Trellis

SETTINGS = GraphSettings(0.4, 0.0, 0.3, transition_scale=1.0)
LEXICON = {"x": (Pronunciation(("a",)), Pronunciation(("b", "a"), 0.25)), "y": (Pronunciation(("b",)),)}


def random_hmms(topology, rng, triphones=False):
    hmms = Hmms.monophones("ab", topology)
    if triphones:  # The first state of each phone tells whether a pause comes next.
        tying = hmms.tying.copy()
        tying[3, 0, :, 0], tying[4, 0, :, 0] = hmms.senones, hmms.senones + 1
        hmms = Hmms.from_tying(hmms.phones, topology, tying)
    return hmms.with_transitions(rng.uniform(0, 30, (hmms.senones, 3)))


def phone_strings(most):
    """Each way to say "x y" with at most this many fillers, and its probability."""
    runs = [run for count in range(most + 1) for run in product((0, 2), repeat=count)]
    for (x, weight), (first, middle, last) in product((((3,), 1), ((4, 3), 0.25)), product(runs, repeat=3)):
        if len(fillers := first + middle + last) <= most:
            shares = [SETTINGS.filler_probabilities[filler] for filler in fillers]
            yield (*first, *x, *middle, 4, *last), weight * math.prod(shares)


def paths(hmms, phones, frames, state=0):
    """Each sequence of (senone, move) of this length through the phones."""
    if not phones or frames < len(phones):
        yield from [()] * (not phones and not frames)
        return
    right = phones[1] if phones[1:] and phones[1] > 2 else 0
    senone = hmms.tying[phones[0], state, 0, right, 0]
    for move in np.flatnonzero(hmms.transitions[senone]):
        rest, after = (phones[1:], 0) if state + move == hmms.lengths[phones[0]] else (phones, state + move)
        yield from (((senone, move), *path) for path in paths(hmms, rest, frames - 1, after))


def assert_equals_brute_force(found, hmms, strings, scores):
    total, shares, moves = 0.0, defaultdict(float), np.zeros((hmms.senones, 3))
    for phones, weight in strings:
        for path in paths(hmms, phones, len(scores)):
            steps = (float(hmms.transitions[s, m]) * math.exp(scores[t, s]) for t, (s, m) in enumerate(path))
            total += (probability := weight * math.prod(steps))
            for frame, (senone, move) in enumerate(path):
                shares[frame, senone] += probability
                moves[senone, move] += probability
    assert found.log_likelihood == pytest.approx(math.log(total), abs=1e-5)
    ours = defaultdict(float, zip(zip(found.frames, found.senones, strict=True), found.shares, strict=True))
    for cell in {*ours, *shares}:
        assert ours[cell] == pytest.approx(shares[cell] / total, abs=1e-6)
    np.testing.assert_allclose(found.moves, moves / total, atol=1e-5)


def transcript(hmms):
    graph = Compiler(hmms, SETTINGS).alignment_graph(phrase_acceptor([["x", "y"]]), LEXICON)
    return Trellis.of_graph(graph, hmms)


@pytest.mark.parametrize("triphones", [False, True])
@pytest.mark.parametrize(
    ("topology", "frames"),
    [(Topology(1, 1), 5), (Topology(2, 2, word_gap=True), 7), (Topology(3, 2, True, word_gap=True), 6)],
)
def test_occupancies_in_a_transcript_equal_brute_force(topology, frames, triphones):
    rng = np.random.default_rng(0)
    hmms = random_hmms(topology, rng, triphones)
    scores = rng.normal(0, 2, (frames, hmms.senones)).astype(np.float32)
    assert_equals_brute_force(occupancies(transcript(hmms), scores), hmms, phone_strings(3), scores)


@pytest.mark.parametrize("skips", [False, True])
def test_so_do_those_in_one_labelled_phone(skips):
    rng = np.random.default_rng(1)
    hmms = random_hmms(Topology(4, skips=skips), rng)
    scores = rng.normal(0, 2, (7, hmms.senones)).astype(np.float32)
    assert_equals_brute_force(occupancies(_trellis(hmms, 3), scores), hmms, [((3,), 1.0)], scores)


def test_pruning_loses_a_little_likelihood_but_no_frame():
    rng = np.random.default_rng(2)
    hmms = random_hmms(Topology(), rng)
    trellis, scores = transcript(hmms), rng.normal(0, 3, (300, hmms.senones)).astype(np.float32)
    whole, pruned = occupancies(trellis, scores), occupancies(trellis, scores, beam=8)
    assert pruned.log_likelihood < whole.log_likelihood and len(pruned.shares) < len(whole.shares)
    np.testing.assert_allclose(np.bincount(pruned.frames, pruned.shares), 1, atol=1e-6)


def test_too_few_frames_have_no_path_and_too_few_scores_are_refused():
    hmms = Hmms.monophones("ab", Topology())
    assert occupancies(transcript(hmms), np.zeros((5, hmms.senones), np.float32)) is None
    assert occupancies(transcript(hmms), np.zeros((6, hmms.senones), np.float32))
    with pytest.raises(ValueError, match="the scores have 4"):
        occupancies(transcript(hmms), np.zeros((6, 4), np.float32))
