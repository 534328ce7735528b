"""Maximum-likelihood estimation of the mixtures, and their growth by splitting."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Gmm
from nevisa_fst.acoustic.gmm import quadratic
from nevisa_fst.features import Features

Moments = NDArray[np.float64]
"""Sums of `quadratic(x)` along the last axis: a count, then the sums of x, then the sums of x²."""

_VARIANCE_FLOOR = 0.01  # As a share of the variance of all the data.
_FEWEST_FRAMES = 3.0  # A component that has fewer is dropped; a senone that has fewer stays as it was.
_SPLIT_DEVIATIONS = 0.2


@dataclass(frozen=True)
class MixtureStatistics:
    moments: Moments
    """Senones × components × terms."""
    log_likelihood: float

    def __add__(self, other: "MixtureStatistics") -> "MixtureStatistics":
        return MixtureStatistics(self.moments + other.moments, self.log_likelihood + other.log_likelihood)


def mean_and_variance(moments: Moments) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    mean, square = np.split(moments[..., 1:] / np.maximum(moments[..., :1], 1e-10), 2, axis=-1)
    return mean, square - mean**2


def variance_floor(moments: Moments) -> NDArray[np.float64]:
    _, overall = mean_and_variance(moments.reshape(-1, moments.shape[-1]).sum(axis=0))
    return np.maximum(_VARIANCE_FLOOR * overall, 1e-6)


def flat_gmm(senones: int, features: Features) -> Gmm:
    """Every senone as the one Gaussian of these frames."""
    moments = quadratic(features).sum(axis=0, dtype=np.float64)
    mean, variance = mean_and_variance(moments)
    means, variances = (np.tile(row, (senones, 1, 1)).astype(np.float32) for row in (mean, variance + 1e-6))
    return Gmm(np.ones((senones, 1), np.float32), means, variances)


def accumulate(
    gmm: Gmm,
    features: Features,
    senones: NDArray[np.integer],
    summed: Features | None = None,
    weights: NDArray[np.float64] | None = None,
) -> MixtureStatistics:
    """The E step: share each frame among the components of its senone. Negative senones are passed over.

    With `summed`, another view of the same frames, the shares are those of `features` and the sums its own.
    With `weights`, each frame counts for that much in the sums.
    """
    order = np.argsort(senones, kind="stable")
    terms = quadratic(features[order])
    summed_terms = terms if summed is None else quadratic(summed[order])
    if weights is not None:
        summed_terms = summed_terms * weights[order, None].astype(np.float32)
    bounds = np.searchsorted(senones[order], np.arange(len(gmm.weights) + 1))
    moments, log_likelihood = np.zeros((*gmm.weights.shape, summed_terms.shape[1])), 0.0
    for senone in np.flatnonzero(np.diff(bounds)):
        own = slice(bounds[senone], bounds[senone + 1])
        densities = gmm.coefficients[:, senone] @ terms[own].T
        best = densities.max(axis=0)
        shares = np.exp(np.maximum(densities - best, -40))
        total = shares.sum(axis=0)
        moments[senone] = (shares / total) @ summed_terms[own]
        log_likelihood += float((best + np.log(total)).sum())
    return MixtureStatistics(moments, log_likelihood)


def reestimate(gmm: Gmm, moments: Moments) -> Gmm:
    """The M step."""
    counts = np.where(moments[..., 0] >= _FEWEST_FRAMES, moments[..., 0], 0)
    totals = counts.sum(axis=1, keepdims=True)
    means, variances = mean_and_variance(moments)
    seen = counts[..., None] > 0
    return Gmm(
        np.where(totals > 0, counts / np.maximum(totals, 1), gmm.weights).astype(np.float32),
        np.where(seen, means, gmm.means).astype(np.float32),
        np.where(seen, np.maximum(variances, variance_floor(moments)), gmm.variances).astype(np.float32),
    )


def split(gmm: Gmm, sizes: NDArray[np.integer]) -> Gmm:
    """Split each senone's heaviest component, again and again, until it has as many as `sizes` says."""
    room = (0, max(0, int(sizes.max()) - gmm.weights.shape[1]))
    weights = np.pad(gmm.weights, ((0, 0), room))
    means, variances = (
        np.pad(array, ((0, 0), room, (0, 0)), mode="edge") for array in (gmm.means, gmm.variances)
    )
    while len(growing := np.flatnonzero(np.count_nonzero(weights, axis=1) < sizes)):
        parent, child = (growing, weights[growing].argmax(axis=1)), (growing, weights[growing].argmin(axis=1))
        offset = _SPLIT_DEVIATIONS * np.sqrt(variances[parent])
        weights[parent] = weights[child] = weights[parent] / 2
        means[parent], means[child] = means[parent] + offset, means[parent] - offset
        variances[child] = variances[parent]
    return Gmm(weights, means, variances)
