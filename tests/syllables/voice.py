"""A voice whose syllables are bursts of noise through one resonance each."""

import numpy as np
from scipy.signal import lfilter

from nevisa_fst.audio import Audio

RATE = 8000
HERTZ = {"ba": 500, "di": 1200, "ku": 2000, "so": 2900}
WORDS = {"ba": ("ba",), "badi": ("ba", "di"), "diba": ("di", "ba"), "kusodi": ("ku", "so", "di")}


def say(syllables, rng):
    """The recording, and the samples where its syllables begin and end."""
    parts = [np.zeros(2400)]
    for syllable in syllables:
        length, angle = rng.integers(1400, 2000), 2 * np.pi * HERTZ[syllable] / RATE
        noise = lfilter([1], [1, -1.6 * np.cos(angle), 0.64], rng.normal(size=length))
        parts.append(0.1 * noise / noise.std() * np.sin(np.linspace(0, np.pi, length)))
    samples = np.concatenate([*parts, np.zeros(2400)])
    samples += 1e-4 * rng.normal(size=len(samples))
    return Audio(samples.astype(np.float32), RATE), np.cumsum([len(part) for part in parts])
