import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

from nevisa_fst.acoustic import Hmms, Position, Topology
from nevisa_fst.acoustic.gmm import quadratic
from nevisa_fst.graph import Mark
from nevisa_fst.training.alignment import UNALIGNED, Alignment
from nevisa_fst.training.clustering import agglomerate, cluster_phones, tie_by_clustering
from nevisa_fst.training.tree import tie_by_tree
from nevisa_fst.training.triphones import TriphoneStatistics

HMMS = Hmms.monophones("amnst", Topology(states=1, filler_states=1))
A, M, N, S, T = range(3, 8)
CLASSES = [{"m", "n"}, {"s", "t"}, {"a", "s"}]


@pytest.fixture(scope="module")
def statistics():
    """`a` sounds different after a nasal and `s` at a word's end. `a` is never seen between `n` and `t`."""
    rng = np.random.default_rng(0)
    phone, left, right = rng.integers(A, T + 1, (3, 30000))
    position = rng.integers(4, size=30000)
    centres = {A: (0, 0), M: (9, 0), N: (10, 0), S: (0, 9), T: (0, 11)}
    frames = rng.normal([centres[p] for p in phone])
    frames[(phone == A) & np.isin(left, [M, N])] += 2
    frames[(phone == S) & (position & Position.LAST > 0)] -= 1
    seen = ~((phone == A) & (left == N) & (right == T))
    contexts = np.array([phone, 0 * phone, left, right, position])[:, seen]
    halves = zip(np.array_split(contexts, 2, axis=1), np.array_split(frames[seen], 2), strict=True)
    first, second = (TriphoneStatistics.of_frames(HMMS, *half) for half in halves)
    return first + second


@pytest.mark.parametrize(
    "tie",
    [
        lambda statistics: tie_by_tree(HMMS, statistics, CLASSES, HMMS.senones + 2, 50),
        lambda statistics: tie_by_tree(
            HMMS, statistics, cluster_phones(HMMS, statistics), HMMS.senones + 2, 50
        ),
        lambda statistics: tie_by_clustering(HMMS, statistics, HMMS.senones + 2),
    ],
    ids=["tree", "tree with clustered questions", "clustering"],
)
def test_planted_contexts_are_recovered_and_unseen_ones_follow(statistics, tie):
    hmms = tie(statistics)
    assert hmms.senones == HMMS.senones + 2
    a, s = hmms.tying[A, 0, A:, A:], hmms.tying[S, 0, A:, A:]
    left, _, position = np.indices(a.shape)
    assert np.array_equal(a != a[0, 0, 0], np.isin(left + A, [M, N]))
    assert np.array_equal(s != s[0, 0, 0], position & Position.LAST > 0)


def test_a_tree_keeps_enough_frames_in_each_senone(statistics):
    hmms = tie_by_tree(HMMS, statistics, CLASSES, 1000, 700)
    frames = np.bincount(hmms.tying.ravel()[statistics.cells], statistics.moments[:, 0])[A:]
    assert 700 <= frames.min() <= frames.max() < 2000


def test_agglomeration_equals_scipys_ward():
    points = np.random.default_rng(0).normal(size=(60, 3)) * [1, 5, 0.2]
    costs = [merge.cost for merge in agglomerate(quadratic(points))]
    np.testing.assert_allclose(costs, linkage(points / points.std(axis=0), "ward")[:, 2] ** 2 / 4)


def test_contexts_and_transitions_are_read_off_an_alignment():
    hmms = Hmms.monophones("ab", Topology(states=3, filler_states=1, skips=True))
    frames = [
        (1, Mark.FILLER),
        (3, Mark.WORD),
        (3, 0),
        (5, 0),
        (6, Mark.PHONE),
        (7, 0),
        (6, Mark.WORD),
        (8, 0),
    ]
    frames += [(UNALIGNED, Mark.FILLER), (3, Mark.WORD), (4, 0), (5, 0)]
    senones, marks = np.array(frames).T
    alignment = Alignment(senones.astype(np.int16), marks.astype(np.uint8), (0, 8, 9, 12))
    a, b = 3, 4
    assert [tuple(column) for column in alignment.contexts(hmms).T[[1, 5, 7, 8]]] == [
        (a, 0, 0, b, Position.FIRST),
        (b, 1, a, b, Position.LAST),
        (b, 2, b, 0, Position.ALONE),
        (a, 0, 0, 0, Position.ALONE),
    ]
    expected = [[1, 1, 1], [0, 1, 0], [0, 2, 0], [0, 1, 1], [0, 0, 1], [0, 1, 0]]
    assert alignment.transition_counts(hmms)[3:].tolist() == expected
