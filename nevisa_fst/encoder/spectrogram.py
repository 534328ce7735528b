"""The mel spectra that Whisper was trained on."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nevisa_fst.audio import Samples

RATE, HOP = 16000, 160
_WINDOW = np.hanning(401)[:-1].astype(np.float32)
_DECADES = 8  # Of power, below the loudest value.
_WARP_KNEE = 0.85  # The share of the band that a warp scales; the rest takes up the difference.

Spectra = NDArray[np.float32]
"""Spectra × filters."""


def mel_spectrum(samples: Samples, filters: int = 80, warp: float = 1.0) -> Spectra:
    """Power in each filter. Only whole frames count, where the published code mirrors half a frame first."""
    if len(samples) < len(_WINDOW):
        return np.empty((0, filters), np.float32)
    frames = sliding_window_view(samples, len(_WINDOW))[::HOP]
    # Without a norm, NumPy transforms in double precision.
    power = (len(_WINDOW) * np.abs(np.fft.rfft(frames * _WINDOW, norm="forward"))) ** 2
    return np.asarray(power @ _triangles(filters, warp))


def compressed(spectrum: Spectra) -> Spectra:
    """Floored logarithms, on the scale that the encoder takes."""
    decades = np.log10(np.maximum(spectrum, 1e-10))
    return np.asarray(np.maximum(decades, decades.max() - _DECADES) / 4 + 1, np.float32)


@cache
def _triangles(filters: int, warp: float) -> NDArray[np.float32]:
    """Bins × filters of equal area on Slaney's scale: linear up to 1 kHz, and logarithmic from there."""
    top, step = RATE / 2, np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(top / 1000) / step, filters + 2)
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
    low, centre, high, knee = edges[:-2], edges[1:-1], edges[2:], _WARP_KNEE * top / max(1.0, warp)
    bins = np.interp(np.fft.rfftfreq(len(_WINDOW), 1 / RATE), [0, knee, top], [0, warp * knee, top])[:, None]
    heights = np.minimum((bins - low) / (centre - low), (high - bins) / (high - centre)).clip(0)
    return np.asarray(heights * 2 / (high - low), np.float32)
