from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

from nevisa_fst.acoustic import FILLERS, Gmm, Hmms, Topology
from nevisa_fst.acoustic.fmllr import FmllrStatistics, estimate_fmllr, speech_only, transformed

SIZE = 4
HMMS = Hmms.monophones("abcdef", Topology(3, 1))
IDENTITY = np.eye(SIZE, SIZE + 1)


def speaker(seed, frames, components=2):
    """A model, frames that a planted transform turns into samples of it, their senones, and the transform."""
    rng, shape = np.random.default_rng(seed), (HMMS.senones, components, SIZE)
    parts = np.full(shape[:2], 1 / components), rng.normal(0, 3, shape), rng.uniform(0.3, 2, shape)
    gmm = Gmm(*(part.astype(np.float32) for part in parts))
    own = rng.integers(len(FILLERS), HMMS.senones, frames), rng.integers(components, size=frames)
    planted = IDENTITY + rng.normal(0, 0.2, IDENTITY.shape)
    canonical = rng.normal(gmm.means[own], np.sqrt(gmm.variances[own]))
    features = (canonical - planted[:, -1]) @ np.linalg.inv(planted[:, :-1]).T
    return gmm, features.astype(np.float32), own[0], planted


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_transform_is_recovered(seed):
    gmm, features, senones, planted = speaker(seed, 20_000)
    found = estimate_fmllr(gmm, features, senones, FmllrStatistics.prior(HMMS, gmm, 10), iterations=5)
    np.testing.assert_allclose(found, planted, atol=0.04)


def test_the_solution_is_the_maximum_that_a_general_optimiser_finds():
    gmm, features, senones, _ = speaker(0, 300, components=1)

    def cost(values):
        transform = values.reshape(IDENTITY.shape)
        moved = transformed(features.astype(float), transform)
        densities = norm.logpdf(moved, gmm.means[senones, 0], np.sqrt(gmm.variances[senones, 0]))
        return -densities.sum() / len(features) - np.linalg.slogdet(transform[:, :-1])[1]

    found = FmllrStatistics.of_frames(gmm, features, senones).solve()
    assert cost(found.astype(float)) == pytest.approx(minimize(cost, IDENTITY.ravel()).fun, abs=1e-3)


def test_no_sweep_lowers_the_auxiliary_function():
    statistics, steps = FmllrStatistics.of_frames(*speaker(1, 40)[:3]), [IDENTITY]
    for _ in range(10):
        steps.append(statistics.solve(steps[-1], sweeps=1))
    values = list(map(statistics.objective, steps))
    assert values[-1] > values[0]
    assert all(after > before - 1e-6 * abs(before) for before, after in pairwise(values))


@pytest.mark.parametrize("frames", [0, 1, 3])
def test_too_little_speech_leaves_the_features_almost_alone(frames):
    gmm, features, senones, _ = speaker(2, frames)
    found = estimate_fmllr(gmm, features, senones, FmllrStatistics.prior(HMMS, gmm))
    np.testing.assert_allclose(found, IDENTITY, atol=1e-5 + 0.01 * frames)


def test_fillers_and_unaligned_frames_are_passed_over():
    gmm, features, *_ = speaker(3, 4)
    senones = speech_only(HMMS, np.array([-1, 0, 2, 5]))
    statistics = FmllrStatistics.of_frames(gmm, features, senones)
    assert (senones.tolist(), statistics.frames) == ([-1, -1, -1, 5], 1)
    np.testing.assert_allclose(
        statistics.linear, FmllrStatistics.of_frames(gmm, features[3:], senones[3:]).linear
    )
