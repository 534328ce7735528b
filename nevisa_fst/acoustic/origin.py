"""What mean subtraction and PCA take from a model's speech, kept so that adaptation can undo them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.gmm import Gmm
from nevisa_fst.audio import Audio
from nevisa_fst.features import Features, FrontEnd


@dataclass(frozen=True)
class Origin:
    """Without PCA the axes are the identity, and no dimensions are dropped."""

    mean: NDArray[np.float32]
    """The average of the utterances' cepstral means, whether or not the front end subtracts them."""
    occupancy: NDArray[np.float32]
    """Each senone's share of the frames."""
    covariance: NDArray[np.float32]
    """Of the front end's frames."""
    axes: NDArray[np.float32]
    """An orthonormal basis of those frames: the rows of the projection, and then those that it drops."""
    dropped_means: NDArray[np.float32]
    """Senones × components × dropped dimensions, as are the variances."""
    dropped_variances: NDArray[np.float32]

    def completed(self, gmm: Gmm) -> Gmm:
        """The model's mixtures along all the axes."""
        means, variances = (gmm.means, self.dropped_means), (gmm.variances, self.dropped_variances)
        return Gmm(gmm.weights, np.dstack(means), np.dstack(variances))

    def fits(self, front_end: FrontEnd, gmm: Gmm) -> bool:
        size, (senones, components, kept) = front_end.dimension, gmm.means.shape
        return (
            self.mean.shape == (front_end.mfcc.cepstra,)
            and self.occupancy.shape == (senones,)
            and self.covariance.shape == self.axes.shape == (size, size)
            and self.dropped_means.shape == self.dropped_variances.shape == (senones, components, size - kept)
            and bool((self.dropped_variances > 0).all())
        )


def cepstral_mean(front_end: FrontEnd, audio: Audio) -> Features:
    """What mean subtraction takes, or would take, from each frame of this utterance."""
    cepstra, speech = replace(front_end, subtract_mean=False, divide_deviation=False, delta_orders=0)(audio)
    counted = cepstra[speech] if speech.any() else cepstra
    return np.asarray(counted.sum(axis=0) / max(len(counted), 1), np.float32)


def principal_axes(covariance: NDArray[np.floating]) -> NDArray[np.float32]:
    """Eigenvectors as rows, from the most variance to the least. The largest value of each is positive."""
    axes = np.linalg.eigh(covariance.astype(float)).eigenvectors.T[::-1]
    largest = np.take_along_axis(axes, np.abs(axes).argmax(axis=1, keepdims=True), axis=1)
    return np.asarray(axes * np.sign(largest), np.float32)
