"""A time-delay network (Waibel et al. 1989) of residual blocks, without its output layer.

A block normalises each frame, joins it with one earlier and one later frame, passes that through a layer of
rectified units, and adds the result to its input. Beyond an utterance's ends every block sees zeros.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.features import Features

Array = NDArray[np.float32]

TAPS = 3
_FRAMES_A_BLOCK = 2000


@dataclass(frozen=True)
class Network:
    reaches: NDArray[np.integer]
    """Blocks × 2: how many frames back, and how many ahead, each block looks."""
    entry: Array
    """Features × width."""
    entry_bias: Array
    expand: Array
    """Blocks × taps × width × units."""
    expand_bias: Array
    contract: Array
    """Blocks × units × width."""

    def __post_init__(self) -> None:
        blocks, taps, width, units = self.expand.shape
        shapes = self.reaches.shape, self.entry.shape[1:], self.entry_bias.shape, self.expand_bias.shape
        expected = (blocks, 2), (width,), (width,), (blocks, units), (blocks, units, width), TAPS
        if (*shapes, self.contract.shape, taps) != expected:
            raise ValueError("its network's layers do not fit each other")
        if not ((self.reaches >= 1) & (self.reaches <= _FRAMES_A_BLOCK)).all():
            raise ValueError(f"each block of its network must reach from 1 to {_FRAMES_A_BLOCK} frames")

    @property
    def weights(self) -> dict[str, Array]:
        return {name: array for name, array in vars(self).items() if name != "reaches"}

    @property
    def context(self) -> tuple[int, int]:
        """How many frames before and after a frame can change its result."""
        past, future = self.reaches.sum(axis=0).tolist()
        return past, future

    def __call__(self, features: Features) -> Features:
        """Frames × width: the last hidden layer."""
        past, future = self.context
        hidden = np.empty((len(features), len(self.entry_bias)), self.entry.dtype)
        for start in range(0, len(features), _FRAMES_A_BLOCK):
            first, end = max(0, start - past), start + _FRAMES_A_BLOCK
            stream = features[first : end + future] @ self.entry + self.entry_bias
            for block in range(len(self.reaches)):
                stream += self.units(block, self.spliced(block, normalised(stream)[0])) @ self.contract[block]
            hidden[start:end] = normalised(stream)[0][start - first : end - first]
        return hidden

    def spliced(self, block: int, frames: Array) -> Array:
        """Frames × (taps × width)."""
        past, future = self.reaches[block]
        taps = np.empty((len(frames), TAPS, frames.shape[1]), frames.dtype)
        taps[:past, 0], taps[past:, 0] = 0, frames[:-past]
        taps[:, 1] = frames
        taps[:-future, 2], taps[-future:, 2] = frames[future:], 0
        return taps.reshape(len(frames), -1)

    def units(self, block: int, spliced: Array) -> Array:
        units: Array = spliced @ self.expand[block].reshape(spliced.shape[1], -1)
        units += self.expand_bias[block]
        return np.maximum(units, 0, out=units)


def normalised(frames: Array) -> tuple[Array, Array]:
    """Each frame scaled to a mean square of one, and the column of scales."""
    scales = (np.vecdot(frames, frames)[:, None] / frames.shape[1] + 1e-5) ** -0.5
    return frames * scales, scales
