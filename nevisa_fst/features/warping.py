"""Vocal tract length normalisation (Lee and Rose 1998): the grid of warps, and what makes them comparable."""

from collections.abc import Callable
from functools import cache

import numpy as np

from nevisa_fst.features.mfcc import Features

_COARSE = (1.0, 0.94, 1.06, 0.88, 1.12, 0.82, 1.18)  # A tie goes to the first.
_STEP = 0.02


def best_warp(fit: Callable[[float], float]) -> float:
    """The warp from 0.8 to 1.2 that fits best: every third step is tried, and then the best's neighbours."""
    fit = cache(fit)
    near = max(_COARSE, key=fit)
    return max((near, round(near - _STEP, 2), round(near + _STEP, 2)), key=fit)


def log_volume(features: Features) -> float:
    """Half the log-determinant of the frames' covariance, which stands for a warp's log-Jacobian a frame.

    A linear map changes it by exactly its own, and a warp is nearly linear in the cepstra. Without it, the
    likeliest warp would be one that merely shrinks the features.
    """
    covariance = np.cov(features, rowvar=False, bias=True)
    return 0.5 * float(np.linalg.slogdet(covariance + 1e-6 * np.eye(features.shape[1]))[1])
