"""Linear layers with weights of 8 bits, which take a quarter of the memory and multiply as integers.

Each output has its own scale, and so has each frame of the input. Frames keep 14 bits: Whisper has a few
values far larger than the rest, and at 8 bits those would leave the others no precision.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.encoder.tiles import COLUMNS, ROWS, has_avx2, multiply_tile
from nevisa_fst.encoder.whisper import (
    HEAD_WIDTH,
    MOST_FRAMES,
    Array,
    Encoder,
    FloatLinear,
    Layer,
    Linear,
    Stem,
    layer_linears,
    stem_linears,
)
from nevisa_fst.jit import kernel

_PAIRS_A_BLOCK = 384  # So that a block of one panel stays in the first cache.
_LARGEST_WEIGHT, _LARGEST_INPUT = 127, 8191  # A block's sum of their products fits 32 bits.


@dataclass(frozen=True)
class QuantizedLinear:
    panels: NDArray[np.int8]
    """The weights as the tiles take them: (outputs / COLUMNS) × (inputs / 2) × COLUMNS × 2."""
    scales: Array
    bias: Array

    def __post_init__(self) -> None:
        panels, outputs = self.panels, (COLUMNS * len(self.panels),)
        shapes = panels.shape[2:], self.scales.shape, self.bias.shape
        kinds = panels.dtype.name, self.scales.dtype.name, self.bias.dtype.name
        if shapes != ((COLUMNS, 2), outputs, outputs) or kinds != ("int8", "float32", "float32"):
            raise ValueError("the arrays of a layer do not fit each other")

    @classmethod
    def of(cls, layer: FloatLinear) -> "QuantizedLinear":
        scales = np.maximum(np.abs(layer.weights).max(axis=1), 1e-20) / np.float32(_LARGEST_WEIGHT)
        whole = np.round(layer.weights / scales[:, None]).astype(np.int8)
        panels = whole.reshape(len(whole) // COLUMNS, COLUMNS, -1, 2).transpose(0, 2, 1, 3)
        return cls(np.ascontiguousarray(panels), scales, layer.bias)

    def as_floats(self) -> FloatLinear:
        whole = self.panels.transpose(0, 2, 1, 3).reshape(len(self.scales), -1)
        return FloatLinear(whole * self.scales[:, None], self.bias)

    def for_this_processor(self) -> Linear:
        """Without AVX2, BLAS multiplies the same weights as floats."""
        return self if has_avx2() else self.as_floats()

    def __call__(self, frames: Array) -> Array:
        if frames.shape[1] != 2 * self.panels.shape[1]:
            raise ValueError("the frames do not fit the layer")
        tiles, steps = _quantize(np.ascontiguousarray(frames, np.float32))
        return _multiply(tiles, steps, self.panels, self.scales, self.bias)[: len(frames)]


def quantized_part(tensors: Mapping[str, Array], *, stem: bool) -> dict[str, NDArray[Any]]:
    """The arrays to store for the published tensors of the stem, or of a layer."""
    if not all(np.isfinite(tensor).all() for tensor in tensors.values()):
        raise ValueError("it holds values that are not finite")
    arrays = {
        f"{name}.{key}": array
        for name, linear in (stem_linears if stem else layer_linears)(tensors).items()
        for key, array in vars(QuantizedLinear.of(linear)).items()
    }
    return arrays | ({"positions": tensors["embed_positions.weight"]} if stem else {})


def quantized_encoder(parts: Sequence[Mapping[str, NDArray[Any]]], width: int) -> Encoder:
    """From the stored arrays of the stem and of each layer."""

    def linear(part: Mapping[str, NDArray[Any]], name: str) -> Linear:
        return QuantizedLinear(
            *(part[f"{name}.{it.name}"] for it in fields(QuantizedLinear))
        ).for_this_processor()

    stem, *layers = parts
    if stem["positions"].shape != (MOST_FRAMES, width) or width % HEAD_WIDTH:
        raise ValueError(f"it must have {MOST_FRAMES} positions of {width} values, in heads of {HEAD_WIDTH}")
    filters = 2 * stem["first.panels"].shape[1] // 3
    return Encoder(
        Stem(linear(stem, "first"), linear(stem, "second"), stem["positions"], filters),
        [Layer(*(linear(layer, it.name) for it in fields(Layer))) for layer in layers],
    )


@kernel
def _quantize(frames: Array) -> tuple[NDArray[np.int16], Array]:
    """(frames / ROWS) × (inputs / 2) × ROWS × 2 whole numbers, and what one stands for in each frame."""
    count, pairs = -(-len(frames) // ROWS), frames.shape[1] // 2
    tiles, steps = np.zeros((count, pairs, ROWS), np.int32), np.zeros(count * ROWS, np.float32)
    whole, largest = np.empty(2 * pairs, np.int16), np.empty(1, np.int32)
    paired = whole.view(np.int32)
    for t in range(len(frames)):
        frame, bits, most = frames[t], frames[t].view(np.int32), np.int32(0)
        for k in range(len(bits)):  # Without its sign a float orders as an integer, and that vectorises.
            most = max(most, np.int32(bits[k] & 0x7FFFFFFF))
        largest[0] = most
        steps[t] = max(largest.view(np.float32)[0], 1e-20) / _LARGEST_INPUT
        gain = np.float32(1) / steps[t]
        for k in range(len(frame)):
            whole[k] = np.int32(np.rint(frame[k] * gain))
        tile, row = tiles[t // ROWS], t % ROWS
        for pair in range(pairs):
            tile[pair, row] = paired[pair]
    return tiles.view(np.int16), steps


@kernel
def _multiply(
    tiles: NDArray[np.int16], steps: Array, panels: NDArray[np.int8], scales: Array, bias: Array
) -> Array:
    out, pairs = np.empty((len(steps), len(scales)), np.float32), panels.shape[1]
    flat, sums = panels.reshape(len(panels), -1), np.empty((ROWS, COLUMNS), np.int32)
    widened = np.empty(_PAIRS_A_BLOCK * COLUMNS * 2, np.int16)
    for first in range(0, pairs, _PAIRS_A_BLOCK):
        count = min(_PAIRS_A_BLOCK, pairs - first)
        for panel in range(len(panels)):
            narrow, column = flat[panel, first * COLUMNS * 2 :], np.uint64(panel * COLUMNS)
            for k in range(count * COLUMNS * 2):
                widened[k] = narrow[k]
            for tile in range(len(tiles)):
                multiply_tile(tiles[tile, first], widened, count, sums)
                for row in range(ROWS):
                    t = np.uint64(tile * ROWS + row)
                    step = steps[t]
                    for k in range(COLUMNS):
                        j = column + np.uint64(k)
                        before = out[t, j] if first else bias[j]
                        out[t, j] = before + np.float32(sums[row, k]) * step * scales[j]
    return out
