"""Measuring the `Origin` of a model, on the alignments that its mixtures were estimated from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Gmm
from nevisa_fst.acoustic.origin import Origin, principal_axes
from nevisa_fst.features import FrontEnd, Projection
from nevisa_fst.training.alignment import Alignment
from nevisa_fst.training.mixtures import Moments, accumulate, mean_and_variance, variance_floor
from nevisa_fst.training.projections import PcaStatistics
from nevisa_fst.training.shards import Shard


def undoable_axes(front_end: FrontEnd, projection: Projection | None) -> NDArray[np.float32] | None:
    """The rows of a PCA, or the identity for no projection. `None` after LDA or MLLT, or without c0."""
    if front_end.energy_deltas:
        return None
    if projection is None:
        return np.eye(front_end.dimension, dtype=np.float32)
    rows = projection.matrix
    whole = not projection.reach and projection.width == front_end.dimension
    return rows if whole and np.allclose(rows @ rows.T, np.eye(len(rows)), atol=1e-5) else None


def with_dropped_axes(kept: NDArray[np.float32], frames: PcaStatistics) -> NDArray[np.float32]:
    """`kept`, and below it the principal axes of the space that it leaves out."""
    rest = np.linalg.svd(kept.astype(float)).Vh[len(kept) :]
    if not len(rest):
        return kept
    return np.vstack([kept, principal_axes(rest @ frames.covariance @ rest.T) @ rest], dtype=np.float32)


@dataclass(frozen=True)
class OriginStatistics:
    utterances: int
    means: NDArray[np.float64]
    """The sum of the utterances' cepstral means."""
    moments: Moments
    """Of each Gaussian, along the dropped axes."""

    @classmethod
    def of_shard(
        cls, gmm: Gmm, axes: NDArray[np.float32], shard: Shard, alignment: Alignment
    ) -> "OriginStatistics":
        kept, dropped = np.hsplit(shard.features @ axes.T, [gmm.means.shape[2]])
        means, moments = shard.cepstral_means, accumulate(gmm, kept, alignment.senones, dropped).moments
        return cls(len(means), means.sum(axis=0, dtype=float), moments)

    def __add__(self, other: "OriginStatistics") -> "OriginStatistics":
        return OriginStatistics(
            self.utterances + other.utterances, self.means + other.means, self.moments + other.moments
        )

    def solve(self, axes: NDArray[np.float32], frames: PcaStatistics) -> Origin:
        """Each Gaussian starts from one average frame, so that those that had none are defined."""
        overall, occupancy = self.moments.sum(axis=(0, 1)), self.moments[..., 0].sum(axis=1)
        means, variances = mean_and_variance(self.moments + overall / overall[0])
        variances = np.maximum(variances, variance_floor(self.moments))
        arrays = (
            self.means / self.utterances,
            occupancy / overall[0],
            frames.covariance,
            axes,
            means,
            variances,
        )
        return Origin(*(array.astype(np.float32) for array in arrays))
