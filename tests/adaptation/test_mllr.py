from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.adaptation.mllr import MllrSettings, estimate_mllr, regression_tree, scale_variances
from tests.adaptation.mixtures import random_gmm

GMM = random_gmm(np.random.default_rng(0), 20, 4, 3)
IDENTITY = np.eye(3, 4, 1)
ONE, OTHER = IDENTITY + np.random.default_rng(1).normal(0, 0.3, (2, 3, 4))
FIRST_HALF = np.broadcast_to(np.arange(20)[:, None] < 10, (20, 4))


def moved(transform):
    return GMM.means @ transform[:, 1:].T + transform[:, 0]


def moments(means, frames):
    """As if each Gaussian had this many frames, centred on `means`."""
    return np.dstack([np.ones(means.shape[:2]), means]) * np.asarray(frames)[..., None]


def test_a_planted_transform_is_recovered_and_moves_unheard_gaussians_too():
    mllr = estimate_mllr(GMM, moments(moved(ONE), 50 * FIRST_HALF))
    np.testing.assert_allclose(mllr.transforms, [ONE], atol=1e-5)
    np.testing.assert_allclose(mllr(GMM).means, moved(ONE), atol=1e-4)


def test_no_nearby_transform_is_likelier():
    rng = np.random.default_rng(2)
    centres, frames = moved(ONE) + rng.normal(size=GMM.means.shape), rng.uniform(0, 100, (20, 4))
    (best,) = estimate_mllr(GMM, moments(centres, frames)).transforms

    def misfit(transform):
        return (frames[..., None] * (centres - moved(transform)) ** 2 / GMM.variances).sum()

    assert all(misfit(best + step) > misfit(best) for step in rng.normal(0, 1e-3, (50, 3, 4)))


def test_a_class_has_its_own_transform_only_with_data_enough():
    centres, classes = np.where(FIRST_HALF[..., None], moved(ONE), moved(OTHER)), [FIRST_HALF, ~FIRST_HALF]
    np.testing.assert_allclose(
        estimate_mllr(GMM, moments(centres, 50), classes)(GMM).means, centres, atol=1e-4
    )
    scarce = moments(centres, np.where(FIRST_HALF, 50, 2))
    shared = estimate_mllr(GMM, scarce)(GMM).means
    expected = np.where(FIRST_HALF[..., None], centres, shared)
    np.testing.assert_allclose(estimate_mllr(GMM, scarce, classes)(GMM).means, expected, atol=1e-4)


@pytest.mark.parametrize(("frames", "changed"), [(2000, 12), (400, 6), (50, 3), (10, 0), (0, 0)])
def test_the_transform_gets_simpler_as_data_runs_short(frames, changed):
    (transform,) = estimate_mllr(GMM, moments(moved(ONE), frames / 80)).transforms
    assert np.count_nonzero(transform != IDENTITY) == changed


def test_many_frames_of_one_gaussian_give_only_a_bias():
    frames = np.zeros((20, 4))
    frames[3, 1] = 5000
    adapted = estimate_mllr(GMM, moments(GMM.means + 2, frames))(GMM)
    np.testing.assert_allclose(adapted.means, GMM.means + 2, atol=1e-5)


def test_statistics_of_another_model_are_refused():
    with pytest.raises(ValueError, match="each Gaussian"):
        estimate_mllr(GMM, np.zeros((19, 4, 4)))


def test_the_tree_finds_planted_clusters_below_what_is_set_apart():
    cluster = np.arange(20) // 5
    gmm = replace(GMM, means=GMM.means + np.float32([0, 100, 300, 700])[cluster, None, None])
    nodes = regression_tree(gmm, 4, apart=cluster == 1)
    assert all((node == node[:, :1]).all() for node in nodes)
    found = [set(cluster[node[:, 0]]) for node in nodes]
    assert found[:2] == [{1}, {0, 2, 3}]
    assert sorted(map(sorted, found[2:])) == [[0], [0, 2], [2], [3]]


def test_equal_gaussians_are_not_split():
    assert regression_tree(replace(GMM, means=np.ones_like(GMM.means)), 8) == []


def test_planted_mean_and_variance_transforms_are_recovered_from_frames():
    means = np.where(FIRST_HALF[..., None], moved(ONE), moved(OTHER))
    variances = GMM.variances * np.where(FIRST_HALF[..., None], [0.5, 1, 3], [2, 0.3, 1])
    frames = np.random.default_rng(3).normal(means, np.sqrt(variances), (500, *means.shape))
    sums = np.dstack([np.full((20, 4), 500), frames.sum(axis=0), (frames**2).sum(axis=0)])
    classes = [FIRST_HALF, ~FIRST_HALF]
    found = scale_variances(estimate_mllr(GMM, sums, classes)(GMM), sums, classes)
    np.testing.assert_allclose(found.means, means, atol=0.1)
    np.testing.assert_allclose(found.variances, variances, rtol=0.04)
    np.testing.assert_array_equal(scale_variances(GMM, sums / 1000, classes).variances, GMM.variances)


def test_the_prior_draws_the_matrix_to_the_identity_and_leaves_the_shift():
    gmm = replace(GMM, variances=np.ones_like(GMM.variances))
    (found,) = estimate_mllr(gmm, moments(moved(ONE), 50), (), MllrSettings(prior_frames=50 * 80)).transforms
    np.testing.assert_allclose(found[:, 1:], (ONE + IDENTITY)[:, 1:] / 2, atol=1e-5)
    np.testing.assert_allclose(moved(found).mean(axis=(0, 1)), moved(ONE).mean(axis=(0, 1)), atol=1e-5)
