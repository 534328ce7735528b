"""Muon (Jordan et al. 2024) for the blocks' matrices, and Adam (Kingma and Ba 2015) for the rest.

Muon steps along the orthogonal matrix nearest to the momentum, so that rare directions learn as fast as
common ones. It does here what the natural gradient does in Kaldi.
"""

import numpy as np

from nevisa_fst.acoustic.network import Array

_MOMENTUM, _SQUARES_MOMENTUM = 0.9, 0.99
_TYPICAL_STEP = 0.2  # Adam's, in units of the learning rate. Muon's is scaled to match.
_QUINTIC = (3.4445, -4.775, 2.0315)
_ITERATIONS = 4
_WARM_UP, _COOL_DOWN = 0.03, 0.7


def rate_at(progress: float) -> float:
    """The share of the full learning rate: it rises, holds, and falls to nothing."""
    return min(progress / _WARM_UP, 1.0, (1 - progress) / _COOL_DOWN)


def step_by_adam(weights: Array, gradient: Array, mean: Array, square: Array, rate: float, step: int) -> None:
    """Change `weights` and the running `mean` and `square` in place. Steps count from 1."""
    mean += (1 - _MOMENTUM) * (gradient - mean)
    square += (1 - _SQUARES_MOMENTUM) * (gradient**2 + 1e-20 - square)
    unbiased = (1 - _SQUARES_MOMENTUM**step) ** 0.5 / (1 - _MOMENTUM**step)
    weights -= rate * unbiased * mean / (np.sqrt(square) + 1e-8)


def step_by_muon(weights: Array, gradient: Array, mean: Array, rate: float) -> None:
    """The same for each matrix in the last two axes, with Nesterov's momentum."""
    for index in np.ndindex(weights.shape[:-2]):
        mean[index] *= _MOMENTUM
        mean[index] += gradient[index]
        direction = orthogonalised(gradient[index] + _MOMENTUM * mean[index])
        weights[index] -= rate * _TYPICAL_STEP * max(direction.shape) ** 0.5 * direction


def orthogonalised(matrix: Array) -> Array:
    """`matrix` with its singular values brought near one, by Newton-Schulz iterations."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    linear, cubic, quintic = _QUINTIC
    matrix = matrix / (np.linalg.norm(matrix) + 1e-20)
    for _ in range(_ITERATIONS):
        gram = matrix @ matrix.T
        factor = cubic * gram + quintic * (gram @ gram.T)
        factor.flat[:: len(factor) + 1] += linear
        matrix = factor @ matrix
    return np.asarray(matrix)
