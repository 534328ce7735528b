"""Sounds that reach a telephone and are not speech, made from a seed. Each has a peak of 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Samples

RATE = 8000

_TONES = (((425,), 0.5), ((425,), 0.25), ((480, 620), 0.5), ((400,), 0.375))  # Hertz, and seconds on and off.
_SCALE = (0, 2, 4, 5, 7, 9, 11, 12)


def knock(rng: np.random.Generator) -> Samples:
    """One to three raps: a burst of noise and a few resonances, all dying away."""
    time = np.arange(round(rng.uniform(0.08, 0.25) * RATE)) / RATE
    ringing = sum(np.sin(2 * np.pi * hertz * time) for hertz in rng.uniform(100, 1500, 4))
    rap = (rng.uniform(0, 1) * ringing + rng.normal(0, 1, len(time))) * np.exp(-time / time[-1] * 4)
    return _full_scale(np.tile(np.pad(rap, (0, RATE // 12)), rng.integers(1, 4)))


def busy_tone(rng: np.random.Generator, seconds: float = 4.0) -> Samples:
    pitches, cadence = _TONES[rng.integers(len(_TONES))]
    time = np.arange(round(seconds * RATE)) / RATE
    return _full_scale(sum(np.sin(2 * np.pi * hertz * time) for hertz in pitches) * (time / cadence % 2 < 1))


def music(rng: np.random.Generator, seconds: float = 4.0) -> Samples:
    """A tune over a bass, in notes with overtones."""
    beat, key, brightness = rng.uniform(0.2, 0.5), rng.uniform(200, 400), rng.uniform(1, 2)
    time = np.arange(round(beat * RATE)) / RATE

    def note(octave: int) -> Samples:
        hertz = key * 2 ** (octave + rng.choice(_SCALE) / 12)
        overtones = range(1, min(8, int(RATE / 2 / hertz)) + 1)
        wave = sum(np.sin(2 * np.pi * n * hertz * time) / n**brightness for n in overtones)
        return np.asarray(wave * np.minimum(time / 0.01, 1) * np.exp(-2 * time / beat))

    return _full_scale(np.concatenate([note(0) + 0.6 * note(-1) for _ in range(round(seconds / beat))]))


def _full_scale(samples: NDArray[Any]) -> Samples:
    return np.asarray(samples / np.abs(samples).max(), np.float32)
