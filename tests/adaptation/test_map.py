import math

import numpy as np
import pytest

from nevisa_fst.adaptation.map import MapSettings, estimate_map
from tests.adaptation.mixtures import random_gmm

PRIOR = random_gmm(np.random.default_rng(0), 1, 2, 3)
FRAMES = [np.random.default_rng(count).normal(1, 2, (count, 3)) for count in (7, 30)]
MOMENTS = np.array([[np.r_[len(x), x.sum(axis=0), (x**2).sum(axis=0)] for x in FRAMES]])


def test_the_closed_form_of_gauvain_and_lee():
    found = estimate_map(PRIOR, MOMENTS, MapSettings(5, 12, 20))
    for k, x in enumerate(FRAMES):
        mean = (5 * PRIOR.means[0, k] + x.sum(axis=0)) / (5 + len(x))
        scatter = ((x - mean) ** 2).sum(axis=0) + 5 * (mean - PRIOR.means[0, k]) ** 2
        variance = (12 * PRIOR.variances[0, k] + scatter) / (12 + len(x))
        np.testing.assert_allclose([found.means[0, k], found.variances[0, k]], [mean, variance], rtol=1e-5)
        assert found.weights[0, k] == pytest.approx((20 * PRIOR.weights[0, k] + len(x)) / 57)


def test_endless_speech_gives_the_likeliest_mixture():
    found = estimate_map(PRIOR, 1e9 * MOMENTS)
    np.testing.assert_allclose(found.means[0], [x.mean(axis=0) for x in FRAMES], rtol=1e-5)
    np.testing.assert_allclose(found.variances[0], [x.var(axis=0) for x in FRAMES], rtol=1e-5)
    np.testing.assert_allclose(found.weights[0], [7 / 37, 30 / 37], rtol=1e-5)


@pytest.mark.parametrize("share, settings", [(0, MapSettings()), (1, MapSettings(*[math.inf] * 3))])
def test_no_speech_or_a_certain_prior_changes_nothing(share, settings):
    for name, array in vars(estimate_map(PRIOR, share * MOMENTS, settings)).items():
        np.testing.assert_array_equal(array, getattr(PRIOR, name))
