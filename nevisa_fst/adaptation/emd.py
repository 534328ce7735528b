"""The earth mover's distance between Gaussian mixtures (Srinivasamurthy and Narayanan 2003)."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Gmm
from nevisa_fst.adaptation.transport import Floats, solve_transport
from nevisa_fst.jit import inline, kernel

_Mixture = tuple[Floats, Floats, Floats]
"""The weights of its components, and their means and variances as dimensions × components."""


def senone_distances(
    target: Gmm, source: Gmm, target_senones: NDArray[np.integer], source_senones: NDArray[np.integer]
) -> Floats:
    """Target senones × source senones: the paper's equation 5.

    Each feature has a one-dimensional mixture and a flow of its own, and their distances are summed.
    """
    if target.means.shape[2] != source.means.shape[2]:
        raise ValueError("the two sets of mixtures must have features of the same dimension")
    ours = [_mixture(target, senone) for senone in target_senones]
    theirs = [_mixture(source, senone) for senone in source_senones]
    return np.array([_distance(one, other) for one in ours for other in theirs]).reshape(
        len(ours), len(theirs)
    )


def _mixture(gmm: Gmm, senone: int) -> _Mixture:
    present = gmm.weights[senone] > 0
    weights, means, variances = (
        np.ascontiguousarray(array[senone, present].T, np.float64)
        for array in (gmm.weights, gmm.means, gmm.variances)
    )
    return weights / weights.sum(), means, variances


@kernel
def _distance(target: _Mixture, source: _Mixture) -> float:
    (weights, means, variances), (source_weights, source_means, source_variances) = target, source
    costs, total = np.empty((len(weights), len(source_weights))), 0.0
    for feature in range(len(means)):
        for i, j in np.ndindex(costs.shape):
            gap = means[feature, i] - source_means[feature, j]
            costs[i, j] = _symmetric_divergence(gap, variances[feature, i], source_variances[feature, j])
        total += (costs * solve_transport(costs, weights.copy(), source_weights.copy())).sum()
    return total


@inline
def _symmetric_divergence(gap: float, one: float, other: float) -> float:
    """KL(p‖q) + KL(q‖p) for Gaussians with these variances, whose means are `gap` apart.

    The paper's equation 3 subtracts ½, which leaves ½ between equal Gaussians. No mapping depends on that.
    """
    return 0.5 * (one / other + other / one + gap**2 * (1 / one + 1 / other)) - 1
