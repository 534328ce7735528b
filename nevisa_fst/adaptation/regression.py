"""Training a `FeatureMap` for the least mean squared error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nevisa_fst.features import FeatureMap, Features
from nevisa_fst.features.maps import Array, layer, spliced

_FRAMES_A_BATCH = 128


@dataclass(frozen=True)
class MappingSettings:
    """With `reach` 0 and no `residual` the network is that of Al-Diri et al."""

    units: int = 256
    """In each hidden layer."""
    reach: int = 4
    """It sees this many frames on either side."""
    residual: bool = True
    """Learn what to add to a frame, so that what the pairs do not show is left nearly alone."""
    steps: int = 1500
    """Of gradient descent, however much speech there is."""
    copies: int = 6
    """Scarce speech is heard so many more times, with other warps and in other stretches of its noise."""
    learning_rate: float = 0.003
    weight_decay: float = 0.1
    input_noise: float = 0.2
    """In deviations of each feature. It keeps the network from learning a minute of speech by heart."""
    restore_spread: bool = True
    """Least squares shrinks the frames towards their mean; scale them back to the clean ones' variance."""
    seed: int = 0

    def __post_init__(self) -> None:
        if not (self.units > 0 and self.steps > 0 and 0 < self.learning_rate <= 1):
            raise ValueError("units and steps must be above 0, and learning_rate above 0 and at most 1")
        if not all(
            value >= 0 for value in (self.reach, self.copies, self.weight_decay, self.input_noise, self.seed)
        ):
            raise ValueError("reach, copies, weight_decay, input_noise and seed must be 0 or more")


def fit_map(pairs: Sequence[tuple[Features, Features]], settings: MappingSettings) -> FeatureMap:
    """From each utterance's distorted frames and its clean ones. Every feature's error counts alike."""
    distorted, clean = (np.concatenate(side) for side in zip(*pairs, strict=True))
    inputs = np.concatenate([spliced(each, np.arange(len(each)), settings.reach) for each, _ in pairs])
    bypass = np.full(clean.shape[1], settings.residual, np.float32)
    targets = clean - bypass * distorted
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    offset, scale = targets.mean(axis=0), clean.std(axis=0) + 1e-3
    first, second, output = _descend((inputs - centre) / spread, (targets - offset) / scale, settings)

    # The standardisation goes into the outer layers.
    first[:-1] /= spread[:, None]
    first[-1] -= centre @ first[:-1]
    output *= scale
    output[-1] += offset
    if settings.restore_spread:
        unscaled = FeatureMap(first, second, output, bypass)
        mapped = np.concatenate([unscaled(each) for each, _ in pairs])
        stretch = scale / (mapped.std(axis=0) + 1e-3)
        output, bypass = output * stretch, bypass * stretch
        output[-1] += clean.mean(axis=0) - stretch * mapped.mean(axis=0)
    return FeatureMap(first, second, output, bypass)


def error_and_gradients(layers: Sequence[Array], inputs: Array, targets: Array) -> tuple[float, list[Array]]:
    """The mean squared error, and its gradient with respect to each layer's matrix."""
    seen = [inputs]
    for matrix in layers[:-1]:
        seen.append(np.maximum(layer(seen[-1], matrix), 0))
    errors = layer(seen[-1], layers[-1]) - targets
    slope, gradients = errors * (2 / errors.size), list[Array]()
    for matrix, below in zip(layers[::-1], seen[::-1], strict=True):
        gradients.insert(0, np.vstack([below.T @ slope, slope.sum(axis=0)]))
        if below is not inputs:
            slope = (slope @ matrix[:-1].T) * (below > 0)
    return float(np.mean(errors**2)), gradients


def _descend(inputs: Array, targets: Array, settings: MappingSettings) -> list[Array]:
    """Adam with decoupled weight decay, at a rate that falls to zero."""
    rng, units = np.random.default_rng(settings.seed), settings.units
    layers = [
        rng.standard_normal((size + 1, units), np.float32) / math.sqrt(size)
        for size in (inputs.shape[1], units)
    ]
    layers.append(np.zeros((units + 1, targets.shape[1]), np.float32))
    means, squares = ([np.zeros_like(matrix) for matrix in layers] for _ in range(2))
    for step in range(1, settings.steps + 1):
        batch = rng.integers(len(inputs), size=_FRAMES_A_BATCH)
        noise = settings.input_noise * rng.standard_normal((len(batch), inputs.shape[1]), np.float32)
        _, gradients = error_and_gradients(layers, inputs[batch] + noise, targets[batch])
        rate = settings.learning_rate * (1 - (step - 1) / settings.steps)
        unbiased = rate * math.sqrt(1 - 0.99**step) / (1 - 0.9**step)
        for matrix, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            matrix -= unbiased * mean / (np.sqrt(square) + 1e-8) + rate * settings.weight_decay * matrix
    return layers
