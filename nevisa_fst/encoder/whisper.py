"""The encoder of Whisper (Radford et al. 2023): two convolutions, and then layers of self-attention."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nevisa_fst.jit import kernel

Array = NDArray[np.float32]
Linear = Callable[[Array], Array]
"""From frames × inputs to frames × outputs."""

HEAD_WIDTH = 64
MOST_FRAMES = 1500
"""The length of the published table of positions."""


@dataclass(frozen=True)
class FloatLinear:
    weights: Array
    """Outputs × inputs."""
    bias: Array

    def __call__(self, frames: Array) -> Array:
        return np.asarray(frames @ self.weights.T + self.bias)


@dataclass(frozen=True)
class Stem:
    first: Linear
    second: Linear
    positions: Array
    filters: int
    """Of the spectra that it takes."""

    def __call__(self, spectra: Array) -> Array:
        """A frame for every two spectra. A clip keeps its own length, and is not padded to 30 s."""
        frames = gelu(self.second(_windows(gelu(self.first(_windows(spectra, 1))), 2)))
        return frames + self.positions[: len(frames)]


@dataclass(frozen=True)
class Layer:
    """The gains and biases of its layer norms are folded into the linear layers that follow them."""

    attend: Linear
    """To queries, keys and values, side by side."""
    merge: Linear
    expand: Linear
    contract: Linear

    def __call__(self, frames: Array) -> Array:
        frames = frames + self.merge(_attention(self.attend(_standardised(frames))))
        frames += self.contract(gelu(self.expand(_standardised(frames))))
        return frames


@dataclass(frozen=True)
class Encoder:
    stem: Stem
    layers: Sequence[Layer]


def float_encoder(parts: Sequence[Mapping[str, Array]]) -> Encoder:
    """From the published tensors of the stem and of each layer: the reference for the quantized one."""
    stem, *layers = parts
    positions, filters = stem["embed_positions.weight"], stem["conv1.weight"].shape[1]
    return Encoder(
        Stem(**stem_linears(stem), positions=positions, filters=filters),
        [Layer(**layer_linears(layer)) for layer in layers],
    )


def stem_linears(tensors: Mapping[str, Array]) -> dict[str, FloatLinear]:
    """From the published tensors, named as after `model.encoder.`."""
    return {
        name: FloatLinear(weights.mT.reshape(len(weights), -1), tensors[f"{published}.bias"])
        for name, published in (("first", "conv1"), ("second", "conv2"))
        for weights in [tensors[f"{published}.weight"]]
    }


def layer_linears(tensors: Mapping[str, Array]) -> dict[str, FloatLinear]:
    """From the published tensors of one layer, named as after `model.encoder.layers.N.`."""

    def linear(name: str, gain: float = 1.0) -> FloatLinear:
        weights = tensors[f"{name}.weight"]
        return FloatLinear(gain * weights, gain * tensors.get(f"{name}.bias", np.zeros_like(weights[:, 0])))

    def after(norm: str, *layers: FloatLinear) -> FloatLinear:
        weights, bias = np.vstack([it.weights for it in layers]), np.hstack([it.bias for it in layers])
        return FloatLinear(weights * tensors[f"{norm}.weight"], bias + weights @ tensors[f"{norm}.bias"])

    queries = linear("self_attn.q_proj", HEAD_WIDTH**-0.5)
    return {
        "attend": after(
            "self_attn_layer_norm", queries, *map(linear, ("self_attn.k_proj", "self_attn.v_proj"))
        ),
        "merge": linear("self_attn.out_proj"),
        "expand": after("final_layer_norm", linear("fc1")),
        "contract": linear("fc2"),
    }


def _windows(frames: Array, stride: int) -> Array:
    """Every `stride`th frame between its two neighbours."""
    padded, width = np.pad(frames, ((1, 1), (0, 0))).ravel(), frames.shape[1]
    return np.ascontiguousarray(sliding_window_view(padded, 3 * width)[:: stride * width])


def _standardised(frames: Array) -> Array:
    centred: Array = frames - frames.mean(axis=1, keepdims=True)
    centred *= (np.vecdot(centred, centred)[:, None] / frames.shape[1] + 1e-5) ** -0.5
    return centred


def _attention(projected: Array) -> Array:
    """Head by head, so that the weights of one stay in the cache."""
    queries, keys, values = projected.reshape(len(projected), 3, -1, HEAD_WIDTH).transpose(1, 2, 0, 3)
    out = np.empty((len(projected), len(queries), HEAD_WIDTH), np.float32)
    for head in range(len(queries)):
        weights = queries[head] @ keys[head].T
        _exponentiate(weights, weights.max(axis=1))
        out[:, head] = weights @ values[head] / weights.sum(axis=1, keepdims=True)
    return out.reshape(len(out), -1)


@kernel
def _exponentiate(rows: Array, largest: Array) -> None:
    """exp(x - largest) in place, as a short series squared five times. Under exp(-20) it counts as that."""
    for t in range(len(rows)):
        row, top, one = rows[t], largest[t], np.float32(1)
        for k in range(len(row)):
            x = max(row[k] - top, np.float32(-20)) * np.float32(1 / 32)
            y = np.float32(1 / 6) + x * (np.float32(1 / 24) + x * np.float32(1 / 120))
            y = one + x * (one + x * (np.float32(1 / 2) + x * y))
            for _ in range(5):
                y *= y
            row[k] = y


@kernel
def gelu(frames: Array) -> Array:
    """x Φ(x) in place, with the error function of Abramowitz and Stegun's 7.1.28, which vectorises."""
    flat, half = frames.reshape(-1), np.float32(0.5)
    for k in range(len(flat)):
        size = min(abs(flat[k]), np.float32(6))
        x = size * np.float32(0.5**0.5)
        y = np.float32(0.0001520143) + x * (np.float32(0.0002765672) + x * np.float32(0.0000430638))
        y = np.float32(0.0705230784) + x * (np.float32(0.0422820123) + x * (np.float32(0.0092705272) + x * y))
        y = np.float32(1) + x * y
        for _ in range(4):
            y *= y
        flat[k] = max(flat[k], np.float32(0)) - half * size / y
    return frames
