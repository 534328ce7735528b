"""Backpropagation through the hidden layers, for many clips laid end to end."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.network import TAPS, Array, Network, normalised


class _Block(NamedTuple):
    spliced: Array
    scales: Array
    units: Array


class Pass:
    """One way forward through a network, which keeps what the way back needs.

    The rows in `gaps` part the clips. They are held at zero, so each clip is computed as if it were alone.
    """

    def __init__(
        self,
        network: Network,
        features: Array,
        gaps: NDArray[np.intp],
        dropout: float,
        rng: np.random.Generator,
    ) -> None:
        self._network, self._features, self._gaps = network, features, gaps
        self._blocks: list[_Block] = []
        dropped = min(round(256 * dropout), 255)
        self._gain = 256 / (256 - dropped)
        stream = features @ network.entry + network.entry_bias
        for block in range(len(network.reaches)):
            stream[gaps] = 0
            frames, scales = normalised(stream)
            spliced = network.spliced(block, frames)
            units = network.units(block, spliced)
            if dropped:
                units *= np.frombuffer(rng.bytes(units.size), np.uint8).reshape(units.shape) >= dropped
            stream += units @ (self._gain * network.contract[block])
            self._blocks.append(_Block(spliced, scales, units))
        self.hidden, self._scales = normalised(stream)

    def gradients(self, of_hidden: Array, *, matrices: bool = True) -> dict[str, Array]:
        """From the loss's gradient at `hidden`, those at the weights. Half the work is for `matrices`."""
        network = self._network
        names = ("expand_bias", "expand", "contract") if matrices else ("expand_bias",)
        found = {name: np.empty_like(network.weights[name]) for name in names}
        of_stream = _before_normalising(of_hidden, self.hidden, self._scales)
        for block, (spliced, scales, units) in reversed(list(enumerate(self._blocks))):
            of_stream[self._gaps] = 0
            of_units = of_stream @ (self._gain * network.contract[block]).T
            of_units *= units > 0
            found["expand_bias"][block] = np.ones(len(units), units.dtype) @ of_units
            if matrices:
                found["contract"][block] = self._gain * (units.T @ of_stream)
                np.matmul(spliced.T, of_units, out=found["expand"][block].reshape(spliced.shape[1], -1))

            past, future = network.reaches[block]
            of_earlier, of_frames, of_later = (of_units @ tap.T for tap in network.expand[block])
            of_frames[:-past] += of_earlier[past:]
            of_frames[future:] += of_later[:-future]
            of_stream += _before_normalising(of_frames, spliced.reshape(len(units), TAPS, -1)[:, 1], scales)
        of_stream[self._gaps] = 0
        return found | {"entry": self._features.T @ of_stream, "entry_bias": of_stream.sum(axis=0)}


def _before_normalising(gradient: Array, frames: Array, scales: Array) -> Array:
    result: Array = frames * (np.vecdot(gradient, frames)[:, None] / -frames.shape[1])
    result += gradient
    result *= scales
    return result
