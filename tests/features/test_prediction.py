import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from nevisa_fst.features.prediction import levinson_durbin, predict


def test_levinson_durbin_equals_scipy_at_every_order():
    frames = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=(5, 160)))
    lags = np.array([np.correlate(frame, frame, "full")[159:168] for frame in frames])
    for row, lpc, parcor in zip(lags, *levinson_durbin(lags), strict=True):
        solutions = [solve_toeplitz(row[:order], row[1 : order + 1]) for order in range(1, 9)]
        np.testing.assert_allclose(lpc, solutions[-1], atol=1e-10)
        np.testing.assert_allclose(parcor, [solution[-1] for solution in solutions], atol=1e-10)


def test_a_planted_filter_is_recovered():
    samples = lfilter([1], [1, -1.2, 0.7], np.random.default_rng(0).normal(size=40000))
    np.testing.assert_allclose(predict(samples, 3, 2000, 1000).lpc.mean(axis=0), [1.2, -0.7, 0], atol=0.02)


def test_silence_gives_zeros():
    assert not np.any(predict(np.zeros(400, np.float32), 8, 160, 80))
