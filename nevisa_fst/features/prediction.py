"""Linear prediction by the autocorrelation method: LPC and PARCOR coefficients."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nevisa_fst.audio import Samples

_WHITE_NOISE = 1e-6  # Added as a share of a frame's power, so that a pure tone can be solved.


class Prediction(NamedTuple):
    """Both are frames × order."""

    lpc: NDArray[np.float64]
    """The weights a that predict x[n] as a[0]·x[n−1] + a[1]·x[n−2] + …"""
    parcor: NDArray[np.float64]
    """The reflection coefficients: the last weight of the predictor of each order."""


def predict(samples: Samples, order: int, frame_length: int, frame_shift: int) -> Prediction:
    """The predictor of each whole frame, under a Hamming window."""
    frames = sliding_window_view(samples, frame_length)[::frame_shift] * np.hamming(frame_length)
    lags = [
        np.einsum("ft,ft->f", frames[:, lag:], frames[:, : frame_length - lag]) for lag in range(order + 1)
    ]
    lags[0] *= 1 + _WHITE_NOISE
    return levinson_durbin(np.transpose(lags))


def levinson_durbin(autocorrelation: NDArray[np.float64]) -> Prediction:
    """Solve the normal equations of frames × (order + 1) lags. A silent frame gives zeros."""
    lpc, parcor = np.zeros((2, *autocorrelation[:, 1:].shape))
    error = autocorrelation[:, 0].copy()
    for order in range(lpc.shape[1]):
        known = lpc[:, :order]
        unexplained = autocorrelation[:, order + 1] - (known * autocorrelation[:, order:0:-1]).sum(axis=1)
        reflection = np.divide(unexplained, error, where=error > 0, out=np.zeros_like(error))
        known -= reflection[:, None] * known[:, ::-1]
        lpc[:, order] = parcor[:, order] = reflection
        error *= 1 - reflection**2
    return Prediction(lpc, parcor)
