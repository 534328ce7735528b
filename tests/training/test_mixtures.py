from itertools import pairwise

import numpy as np
import pytest

from nevisa_fst.training.mixtures import accumulate, flat_gmm, reestimate, split


def test_splitting_and_em_recover_planted_mixtures():
    rng = np.random.default_rng(0)
    means = np.array([[[-3, -2], [3, 2]], [[0, 0], [6, 3]]])
    senones, components = rng.integers(2, size=20000), (rng.random(20000) < 0.7).astype(int)
    frames = rng.normal(means[senones, components], np.where(components, 1.0, 0.5)[:, None]).astype(
        np.float32
    )
    gmm = flat_gmm(2, frames)
    gmm = split(reestimate(gmm, accumulate(gmm, frames, senones).moments), np.array([2, 2]))
    likelihoods = []
    for _ in range(25):
        statistics = accumulate(gmm, frames, senones)
        own = gmm.score(frames)[np.arange(len(frames)), senones]
        assert statistics.log_likelihood == pytest.approx(own.sum(dtype=float), rel=1e-5)
        likelihoods.append(statistics.log_likelihood)
        gmm = reestimate(gmm, statistics.moments)
    assert all(after > before - 0.1 for before, after in pairwise(likelihoods))
    for senone in range(2):
        order = gmm.weights[senone].argsort()
        np.testing.assert_allclose(gmm.weights[senone, order], [0.3, 0.7], atol=0.02)
        np.testing.assert_allclose(gmm.means[senone, order], means[senone], atol=0.05)
        np.testing.assert_allclose(gmm.variances[senone, order], [[0.25, 0.25], [1, 1]], rtol=0.08)


def test_splitting_keeps_each_mixtures_weight_and_mean():
    gmm = flat_gmm(3, np.random.default_rng(0).normal(2, 1, (100, 4)).astype(np.float32))
    grown = split(gmm, np.array([1, 3, 8]))
    assert np.count_nonzero(grown.weights, axis=1).tolist() == [1, 3, 8]
    np.testing.assert_allclose(
        np.einsum("sc,scd->sd", grown.weights, grown.means), gmm.means[:, 0], rtol=1e-5
    )


def test_an_unseen_senone_stays_and_a_constant_one_keeps_a_variance():
    frames = np.vstack([np.ones((50, 2)), np.random.default_rng(0).normal(size=(60, 2))]).astype(np.float32)
    senones = np.repeat([0, 1, -1], [50, 50, 10])
    gmm = flat_gmm(3, frames)
    statistics = accumulate(gmm, frames, senones)
    after = reestimate(gmm, statistics.moments)
    assert statistics.moments[:, 0, 0].tolist() == [50, 50, 0]
    assert (after.variances[0] > 1e-3).all()
    assert (after.weights[2], after.means[2].tolist()) == (1, gmm.means[2].tolist())
