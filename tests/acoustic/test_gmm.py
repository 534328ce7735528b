import numpy as np
from scipy.special import logsumexp
from scipy.stats import norm

from nevisa_fst.acoustic import Gmm


def test_scores_equal_the_textbook_density():
    rng = np.random.default_rng(0)
    weights = rng.dirichlet(np.ones(4), 7)
    weights[0] = [0.5, 0, 0.5, 0]
    means, variances = rng.normal(size=(7, 4, 5)), rng.uniform(0.1, 3, (7, 4, 5))
    frames = rng.normal(0, 3, (300, 5)).astype(np.float32)
    gmm = Gmm(*(array.astype(np.float32) for array in (weights, means, variances)))
    densities = norm.logpdf(frames[:, None, None], means, np.sqrt(variances)).sum(axis=-1)
    expected = logsumexp(densities, b=weights, axis=-1)
    np.testing.assert_allclose(gmm.score(frames), expected, rtol=1e-4)
    np.testing.assert_allclose(gmm.score(frames, np.array([5, 0])), expected[:, [5, 0]], rtol=1e-4)
