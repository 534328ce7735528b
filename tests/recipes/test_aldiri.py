from itertools import combinations

import numpy as np
import pytest

from nevisa_fst.corpus.ranks import accuracy_at_ranks, rank_of
from nevisa_fst.errors import NevisaError
from recipes.aldiri.speech import commands, held_out, speakers, takes
from recipes.aldiri.triphone_ranks import viterbi
from recipes.aldiri.unseen import best_covered


def test_each_answer_counts_at_one_rank():
    ranks = [rank_of("a", heard) for heard in (["a", "b"], ["a"], ["b", "c", "a"], ["b"], list("bcda"))]
    assert accuracy_at_ranks(ranks) == [40, 0, 20]
    with pytest.raises(NevisaError, match="at least one answer"):
        accuracy_at_ranks([])


def test_a_triphones_score_is_that_of_its_best_division_into_states():
    rng = np.random.default_rng(0)
    scores, transitions = rng.normal(size=(7, 4, 3)), rng.dirichlet([2, 2], (4, 3))
    totals = []
    for cuts in combinations(range(1, 7), 2):
        lengths = np.diff([0, *cuts, 7])
        moves = np.log(transitions[..., 0]) @ (lengths - 1) + np.log(transitions[..., 1]).sum(axis=1)
        totals.append(scores[range(7), :, np.repeat(range(3), lengths)].sum(axis=0) + moves)
    np.testing.assert_allclose(viterbi(scores, transitions), np.max(totals, axis=0))


def test_the_word_left_out_is_the_one_that_others_cover():
    assert best_covered({word: word for word in ("tarib", "karim", "tarim", "nun")}, 1) == ["tarim"]


def test_no_speaker_or_take_is_on_both_sides(data):
    training = commands(data, "train")
    groups = [speakers(corpus) for corpus in (*held_out(training), commands(data, "test"))]
    assert list(map(len, groups)) == [18, 6, 6]
    assert len(set().union(*groups)) == 30
    first, second = takes(training, groups[0][0])
    assert len({each.text for each in first.utterances}) == len(second.utterances) == 40
    assert not set(first.utterances) & set(second.utterances)
