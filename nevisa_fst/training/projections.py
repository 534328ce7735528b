"""Estimating the projection: principal components, linear discriminant analysis, and MLLT (Gales 1999)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Gmm
from nevisa_fst.acoustic.fmllr import FmllrStatistics
from nevisa_fst.acoustic.origin import principal_axes
from nevisa_fst.features import Features
from nevisa_fst.training.mixtures import accumulate

_RIDGE = 1e-6  # As a share of the mean variance. It keeps a value that never varies from being magnified.


@dataclass(frozen=True)
class PcaStatistics:
    frames: int
    sums: NDArray[np.float64]
    squares: NDArray[np.float64]
    """The sum of xxᵀ."""

    @classmethod
    def of_frames(cls, features: Features) -> "PcaStatistics":
        frames = features.astype(float)
        return cls(len(frames), frames.sum(axis=0), frames.T @ frames)

    def __add__(self, other: "PcaStatistics") -> "PcaStatistics":
        return PcaStatistics(self.frames + other.frames, self.sums + other.sums, self.squares + other.squares)

    @property
    def covariance(self) -> NDArray[np.float64]:
        return self.squares / self.frames - np.outer(self.sums, self.sums) / self.frames**2

    def solve(self, dimension: int) -> NDArray[np.float32]:
        """Dimension × values: the orthonormal directions in which the frames vary most."""
        return principal_axes(self.covariance)[:dimension]


@dataclass(frozen=True)
class LdaStatistics:
    counts: NDArray[np.intp]
    """By class."""
    sums: NDArray[np.float64]
    """Classes × values."""
    squares: NDArray[np.float64]
    """The sum of xxᵀ over all classes."""

    @classmethod
    def of_frames(cls, classes: int, features: Features, labels: NDArray[np.integer]) -> "LdaStatistics":
        """Negative labels are passed over."""
        frames, labels = features[labels >= 0].astype(float), labels[labels >= 0]
        sums = np.column_stack([np.bincount(labels, column, classes) for column in frames.T]).astype(float)
        return cls(np.bincount(labels, minlength=classes), sums, frames.T @ frames)

    def __add__(self, other: "LdaStatistics") -> "LdaStatistics":
        return LdaStatistics(self.counts + other.counts, self.sums + other.sums, self.squares + other.squares)

    def solve(self, dimension: int) -> NDArray[np.float64]:
        """Dimension × values: the directions that part the classes best, with unit variance within them."""
        frames, seen = self.counts.sum(), self.counts > 0
        mean = self.sums.sum(axis=0) / frames
        of_means = (self.sums[seen].T / self.counts[seen]) @ self.sums[seen] / frames
        within, between = self.squares / frames - of_means, of_means - np.outer(mean, mean)
        whiten = np.linalg.inv(np.linalg.cholesky(_with_ridge(within)))
        _, directions = np.linalg.eigh(whiten @ between @ whiten.T)
        return np.asarray(directions.T[::-1][:dimension] @ whiten)


@dataclass(frozen=True)
class MlltStatistics:
    frames: float
    scatter: NDArray[np.float64]
    """Matrix i sums (x − mean)(x − mean)ᵀ / variance, of dimension i."""

    @classmethod
    def of_frames(cls, gmm: Gmm, features: Features, senones: NDArray[np.integer]) -> "MlltStatistics":
        """The square is multiplied out, so that an outer product is taken for each frame and each mean."""
        size, about_zero = features.shape[1], FmllrStatistics.of_frames(gmm, features, senones)
        moments = accumulate(gmm, features, senones).moments
        seen = moments[..., 0] > 0
        moments, means = moments[seen], gmm.means[seen].astype(float)
        halves = moments[:, 1 : 1 + size] - 0.5 * moments[:, :1] * means
        cross = np.array([(halves.T / variances) @ means for variances in gmm.variances[seen].T])
        return cls(about_zero.frames, about_zero.quadratic[:, :-1, :-1] - cross - cross.transpose(0, 2, 1))

    def __add__(self, other: "MlltStatistics") -> "MlltStatistics":
        return MlltStatistics(self.frames + other.frames, self.scatter + other.scatter)

    def solve(self) -> NDArray[np.float32]:
        """The square matrix, for features and means alike, under which the diagonal variances fit best.

        Its auxiliary function is that of fMLLR without the linear term and the offset.
        """
        scatter = np.array([_with_ridge(matrix) for matrix in self.scatter])
        return FmllrStatistics(self.frames, np.zeros(scatter.shape[:2]), scatter).solve()


def _with_ridge(covariance: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(covariance + _RIDGE * covariance.diagonal().mean() * np.eye(len(covariance)))
