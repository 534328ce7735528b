"""Several channels as one, so that none cancels another and a dead one adds no noise."""

import numpy as np
from numpy.typing import NDArray

_MEASURING_RATE = 8000  # Skipping samples down to this rate folds the spectrum, but keeps its power.
_FRAME_SAMPLES = 160
_INVERTED = -0.25  # The correlation with the loudest channel. Two sides of a call have one near 0.
_STEADY = 4.0  # The power of the loudest frame over that of the average one.
_FAINT = 0.1  # The power of the loudest frame over that of the loudest channel's.


class Mixer:
    """Judges the channels by all that they have held so far, so that a pause changes nothing."""

    def __init__(self) -> None:
        self._begin(0)

    def mixed(self, channels: NDArray[np.float32], rate: int) -> NDArray[np.float32]:
        """The mean of frames × channels, with inverted ones turned over, and faint steady ones silenced."""
        if channels.shape[1] == 1:
            return np.ascontiguousarray(channels[:, 0])
        if channels.shape[1] != len(self._peaks):
            self._begin(channels.shape[1])
        self._measure(channels[:: max(1, rate // _MEASURING_RATE)])
        energies = self._products.diagonal()
        loudest = energies.argmax()
        signs = np.where(self._products[loudest] < _INVERTED * np.sqrt(energies[loudest] * energies), -1, 1)
        dead = (self._peaks * self._frames < _STEADY * energies) & (self._peaks < _FAINT * self._peaks.max())
        # The first channel keeps its sign, or the mix would click whenever another became the loudest.
        return np.asarray(channels @ (~dead * signs * signs[0] / len(signs)).astype(np.float32))

    def _begin(self, channels: int) -> None:
        self._products, self._peaks, self._frames = np.zeros((channels, channels)), np.zeros(channels), 0

    def _measure(self, channels: NDArray[np.float32]) -> None:
        count = max(1, len(channels) // _FRAME_SAMPLES)
        rows = channels[: count * _FRAME_SAMPLES].T.astype(np.float64, order="C")
        frames = rows.reshape(len(rows), count, -1)
        frames -= frames.mean(axis=2, keepdims=True)
        self._products += rows @ rows.T
        self._peaks = np.maximum(self._peaks, np.einsum("cfs,cfs->cf", frames, frames).max(axis=1))
        self._frames += count
