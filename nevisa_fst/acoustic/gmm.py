"""Diagonal Gaussian mixtures, one for each senone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.weights import MOST_WEIGHT, are_distributions
from nevisa_fst.features import Features

Scores = NDArray[np.float32]
"""Frames × senones log-likelihoods: all that the search knows of an acoustic model."""

_FRAMES_A_PRODUCT = 512  # BLAS is fastest on large blocks,
_FLOATS_IN_CACHE = 1 << 17  # and the rest on those that stay in the processor's cache.
_ABSENT = -1e30  # The log-weight of a component that a senone lacks; -inf would turn into NaN in BLAS.


@dataclass(frozen=True)
class Gmm:
    """Senones with fewer components than the rest are padded with components of weight zero."""

    weights: NDArray[np.float32]
    """Senones × components."""
    means: NDArray[np.float32]
    """Senones × components × dimensions, as are the variances."""
    variances: NDArray[np.float32]

    def check(self, senones: int, dimension: int) -> None:
        if self.weights.shape[:-1] != (senones,):
            raise ValueError("its HMMs and its mixtures have different numbers of senones")
        if not self.means.shape == self.variances.shape == (*self.weights.shape, dimension):
            raise ValueError("its mixtures do not fit its front end")
        if not (are_distributions(self.weights) and (self.variances > 1 / MOST_WEIGHT).all()):
            raise ValueError("its mixtures hold impossible values")

    @property
    def gaussians(self) -> int:
        return int(np.count_nonzero(self.weights))

    @cached_property
    def coefficients(self) -> NDArray[np.float32]:
        """Components × senones × terms: each weighted log-density as a linear function of `quadratic(x)`."""
        means, precisions = self.means.astype(np.float64), 1 / self.variances.astype(np.float64)
        log_weights = np.log(self.weights, where=self.weights > 0, out=np.full_like(self.weights, _ABSENT))
        constant = log_weights - 0.5 * (np.log(2 * np.pi / precisions) + means**2 * precisions).sum(axis=2)
        terms = np.concatenate([constant[..., None], means * precisions, -0.5 * precisions], axis=2)
        return np.ascontiguousarray(terms.transpose(1, 0, 2), np.float32)

    def score(self, features: Features, senones: NDArray[np.integer] | None = None) -> Scores:
        """The log-likelihood of each frame under every senone, or under those listed."""
        coefficients = self.coefficients if senones is None else self.coefficients[:, senones]
        components, count, terms = coefficients.shape
        flat = coefficients.reshape(-1, terms).T
        scores = np.empty((len(features), count), np.float32)
        step = max(1, _FLOATS_IN_CACHE // (components * count))
        for block in range(0, len(features), _FRAMES_A_PRODUCT):
            densities = (quadratic(features[block : block + _FRAMES_A_PRODUCT]) @ flat).reshape(
                -1, components, count
            )
            for start in range(0, len(densities), step):
                some = densities[start : start + step]
                scores[block + start :][: len(some)] = _log_sum(some)
        return scores

    def own_scores(self, features: Features, senones: NDArray[np.integer]) -> NDArray[np.float32]:
        """The log-likelihood of each frame under its own senone."""
        densities = np.einsum("ctk,tk->tc", self.coefficients[:, senones], quadratic(features))
        return _log_sum(densities[..., None])[:, 0]

    def posteriors(self, features: Features, senones: NDArray[np.integer]) -> NDArray[np.float32]:
        """Frames × components: how each frame is shared among the components of its own senone."""
        densities = np.einsum("ctk,tk->tc", self.coefficients[:, senones], quadratic(features))
        shares = np.exp(np.maximum(densities - densities.max(axis=1, keepdims=True), -40))
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def _log_sum(densities: NDArray[np.float32]) -> Scores:
    """Over the components of frames × components × senones, which it overwrites."""
    best = densities.max(axis=1)
    densities -= best[:, None]
    # Clipped because the exponential is slow where its result is denormal.
    np.exp(np.maximum(densities, -40, out=densities), out=densities)
    return np.asarray(best + np.log(densities.sum(axis=1)))


def quadratic(features: Features) -> Features:
    """Each frame x as (1, x, x²): what a log-density is linear in, and what training sums."""
    return np.hstack([np.ones((len(features), 1), np.float32), features, features**2])
