"""Maps that are learned for one speaker or one place, from frames to frames of the same size."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.features.mfcc import Features

Array = NDArray[np.float32]

_FRAMES_A_BLOCK = 4096


@dataclass(frozen=True)
class Affine:
    matrix: Array
    """Dimensions × (dimensions + 1): a matrix A and then a column b, which turn x into Ax + b."""

    def __call__(self, features: Features) -> Features:
        return features @ self.matrix[:, :-1].T + self.matrix[:, -1]

    def fits(self, dimension: int) -> bool:
        return self.matrix.shape == (dimension, dimension + 1) and bool(np.isfinite(self.matrix).all())


@dataclass(frozen=True)
class FeatureMap:
    """Two hidden layers of rectified units. Each matrix is (inputs + 1) × outputs, with the biases last."""

    first: Array
    """It reads a frame and its neighbours, the earliest first."""
    second: Array
    output: Array
    bypass: Array
    """The share of each of the frame's own values that is added to the output."""

    def __call__(self, features: Features) -> Features:
        """Map one utterance; its end frames are repeated."""
        reach, mapped = (len(self.first) - 1) // len(self.bypass) // 2, features * self.bypass
        for start in range(0, len(features), _FRAMES_A_BLOCK):
            frames = np.arange(start, min(start + _FRAMES_A_BLOCK, len(features)))
            hidden = np.maximum(layer(spliced(features, frames, reach), self.first), 0)
            mapped[frames] += layer(np.maximum(layer(hidden, self.second), 0), self.output)
        return mapped

    def fits(self, dimension: int) -> bool:
        layers = self.first, self.second, self.output
        return (
            all(matrix.ndim == 2 for matrix in layers)
            and (len(self.first) - 1) % (2 * dimension) == dimension
            and len(self.second) == self.first.shape[1] + 1
            and self.output.shape == (self.second.shape[1] + 1, dimension)
            and self.bypass.shape == (dimension,)
            and all(np.isfinite(array).all() for array in (*layers, self.bypass))
        )


def layer(inputs: Array, matrix: Array) -> Array:
    return np.asarray(inputs @ matrix[:-1] + matrix[-1])


def spliced(features: Features, frames: NDArray[np.integer], reach: int) -> Features:
    """The listed frames, each with `reach` neighbours on either side."""
    rows = features.take(frames[:, None] + np.arange(-reach, reach + 1), axis=0, mode="clip")
    return rows.reshape(len(frames), (2 * reach + 1) * features.shape[1])
