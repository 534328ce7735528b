"""Feature-space MLLR (Gales 1998): the affine map of a speaker's frames that a model finds likeliest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.gmm import Gmm
from nevisa_fst.acoustic.hmms import Hmms
from nevisa_fst.features import Features

Transform = NDArray[np.float32]
"""Dimensions × (dimensions + 1): a matrix A and then a column b, which turn x into Ax + b."""

PRIOR_FRAMES = 1000.0
"""The weight of the prior. A full matrix has too many values to learn from a few seconds of speech."""

_FRAMES_A_BLOCK = 512
_MOST_SWEEPS = 40
_LEAST_GAIN = 1e-3  # In log-likelihood a frame, for another sweep over the rows.


@dataclass(frozen=True)
class FmllrStatistics:
    """All that the auxiliary function needs of any number of frames. Below, ξ is a frame followed by 1."""

    frames: float
    linear: NDArray[np.float64]
    """Row i sums ξ × mean / variance, of dimension i."""
    quadratic: NDArray[np.float64]
    """Matrix i sums ξξᵀ / variance, of dimension i."""

    @classmethod
    def of_frames(
        cls, gmm: Gmm, features: Features, senones: NDArray[np.integer], transform: Transform | None = None
    ) -> "FmllrStatistics":
        """Negative senones are passed over. An earlier `transform` only shares frames among components."""
        size, kept = features.shape[1], np.flatnonzero(senones >= 0)
        linear, quadratic = np.zeros((size, size + 1)), np.zeros((size, size + 1, size + 1))
        for start in range(0, len(kept), _FRAMES_A_BLOCK):
            block = kept[start : start + _FRAMES_A_BLOCK]
            frames, own = features[block], senones[block]
            shares = gmm.posteriors(transformed(frames, transform), own)
            precisions = shares[..., None] / gmm.variances[own]
            extended = _extended(frames)
            linear += np.einsum("tci,tci->it", precisions, gmm.means[own]) @ extended
            quadratic += _weighted_squares(precisions.sum(axis=1), extended)
        return cls(len(kept), linear, quadratic)

    @classmethod
    def prior(cls, hmms: Hmms, gmm: Gmm, frames: float = PRIOR_FRAMES) -> "FmllrStatistics":
        """What so many frames drawn from the model's own speech senones would give, on average.

        Their best transform is the identity. Added to a speaker's statistics they keep the estimate near
        it until there is evidence, so that no amount of speech is too little.
        """
        weights = gmm.weights * ~hmms.is_filler[:, None]
        present = weights > 0
        means = gmm.means[present].astype(float)
        precisions = (frames / weights.sum(dtype=float)) * weights[present, None] / gmm.variances[present]
        extended, diagonal = _extended(means), np.arange(means.shape[1])
        quadratic = np.array([(extended.T * row) @ extended for row in precisions.T])
        quadratic[:, diagonal, diagonal] += precisions.T @ gmm.variances[present]
        return cls(frames, (precisions * means).T @ extended, quadratic)

    def __add__(self, other: "FmllrStatistics") -> "FmllrStatistics":
        return FmllrStatistics(
            self.frames + other.frames, self.linear + other.linear, self.quadratic + other.quadratic
        )

    def objective(self, transform: NDArray[np.floating]) -> float:
        """The auxiliary function: the log-likelihood with its Jacobian, up to a constant."""
        _, log_determinant = np.linalg.slogdet(transform[:, : len(transform)])
        pulled = self.linear - 0.5 * (self.quadratic @ transform[..., None])[..., 0]
        return float(self.frames * log_determinant + (transform * pulled).sum())

    def solve(self, start: Transform | None = None, sweeps: int = _MOST_SWEEPS) -> Transform:
        """Raise the objective row by row, from the identity or `start`. Add a prior unless frames abound."""
        size = len(self.linear)
        transform = np.eye(*self.linear.shape) if start is None else start.astype(float)
        inverses = np.linalg.inv(self.quadratic)
        unconstrained = (inverses @ self.linear[..., None])[..., 0]
        reached = self.objective(transform)
        for _ in range(sweeps):
            # Row i of this is in proportion to the cofactors of row i of A.
            cofactors = np.linalg.inv(transform[:, :size]).T.copy()
            for i, own in enumerate(cofactors):
                direction = inverses[i, :, :size] @ own
                a, b = own @ direction[:size], own @ unconstrained[i, :size]
                # Of the two roots, the one that does not mirror the space.
                step = (np.sqrt(b * b + 4 * a * self.frames) - b) / (2 * a)
                row = unconstrained[i] + step * direction
                change = cofactors @ (row - transform[i])[:size]
                cofactors -= change[:, None] * (own / (1 + change[i]))  # Sherman and Morrison.
                transform[i] = row
            before, reached = reached, self.objective(transform)
            if reached - before < _LEAST_GAIN * self.frames:
                break
        return transform.astype(np.float32)

    def solve_diagonal(self, *, scaled: bool = True) -> Transform:
        """The best scale and bias of each feature, or its best bias alone. Both have a closed form."""
        i = np.arange(len(self.linear))
        square, cross, count = self.quadratic[i, i, i], self.quadratic[i, i, -1], self.quadratic[i, -1, -1]
        a, b = square - cross**2 / count, self.linear[i, i] - cross * self.linear[:, -1] / count
        scale = (b + np.sqrt(b * b + 4 * a * self.frames)) / (2 * a) if scaled else np.ones(len(i))
        bias = (self.linear[:, -1] - scale * cross) / count
        return np.column_stack([np.diag(scale), bias]).astype(np.float32)


def estimate_fmllr(
    gmm: Gmm, features: Features, senones: NDArray[np.integer], prior: FmllrStatistics, iterations: int = 2
) -> Transform:
    """EM for frames that are all at hand. For more speech than that, sum statistics and `solve` them."""
    transform = np.eye(*prior.linear.shape, dtype=np.float32)
    for _ in range(iterations):
        transform = (prior + FmllrStatistics.of_frames(gmm, features, senones, transform)).solve(transform)
    return transform


def transformed(features: Features, transform: Transform | None) -> Features:
    return features if transform is None else features @ transform[:, :-1].T + transform[:, -1]


def speech_only(hmms: Hmms, senones: NDArray[np.integer]) -> NDArray[np.integer]:
    """An alignment with -1 in place of its fillers, which say nothing of the speaker."""
    return np.where((senones >= 0) & ~hmms.is_filler[senones], senones, np.int16(-1))


def _extended(frames: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.hstack([frames, np.ones((len(frames), 1), frames.dtype)])


def _weighted_squares(weights: NDArray[np.floating], vectors: NDArray[np.floating]) -> NDArray[np.floating]:
    """For each column of `weights`, the weighted sum of the vectors' outer products."""
    squares = np.einsum("ti,tj->tij", vectors, vectors)
    return np.tensordot(weights, squares, (0, 0))
