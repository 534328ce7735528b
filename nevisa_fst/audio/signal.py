"""A recording in memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from nevisa_fst.errors import AudioError

Samples = NDArray[np.float32]

_LOWEST_RATE = 1000
_MOST_CHANNELS = 1024


@dataclass(frozen=True)
class Audio:
    """One channel of samples, with full scale at ±1."""

    samples: Samples
    rate: int

    @classmethod
    def from_array(cls, samples: ArrayLike, rate: int, name: str = "audio") -> "Audio":
        """Check and mix down float or integer samples, shaped (frames,) or (frames, channels)."""
        try:
            array = np.asarray(samples)
        except ValueError:  # Rows of different lengths.
            array = np.empty((), object)
        if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
            raise AudioError(f"{name}: expected numbers shaped (frames,) or (frames, channels)")
        if array.size == 0:
            raise AudioError(f"{name}: holds no samples")
        if array.ndim == 2 and array.shape[1] > _MOST_CHANNELS:
            raise AudioError(f"{name}: shape {array.shape} is not (frames, channels); transpose it")
        if rate < _LOWEST_RATE:
            raise AudioError(f"{name}: a sample rate of {rate} Hz is too low to hold speech")
        scaled = _to_full_scale(array)
        if not np.isfinite(scaled).all():
            raise AudioError(f"{name}: holds NaN or infinite samples")
        return cls(_mix_down(scaled.reshape(len(scaled), -1)), int(rate))

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def cut(self, start: float, end: float | None) -> "Audio":
        """The stretch between two times in seconds; `None` is the end."""
        last = None if end is None else round(end * self.rate)
        return Audio(self.samples[round(start * self.rate) : last], self.rate)

    def resampled(self, rate: int) -> "Audio":
        return self if rate == self.rate else Audio(soxr.resample(self.samples, self.rate, rate), rate)


def _to_full_scale(array: NDArray[Any]) -> Samples:
    samples = array.astype(np.float32, copy=False)
    if array.dtype.kind == "f":
        return samples
    # Python's integers arrive as int64 whatever they were recorded as, and 16 bits is the usual case.
    half_range = np.float32(2.0 ** (8 * array.itemsize - 1) if array.itemsize < 8 else 2.0**15)
    return (samples - half_range if array.dtype.kind == "u" else samples) / half_range


def _mix_down(channels: Samples) -> Samples:
    """The mean of frames × channels, after turning over any channel that would cancel the loudest."""
    if channels.shape[1] == 1:
        return np.ascontiguousarray(channels[:, 0])
    covariance = np.cov(channels[:: max(1, len(channels) // 500_000)], rowvar=False, bias=True)
    signs = np.where(covariance[covariance.diagonal().argmax()] < 0, -1, 1)
    return channels @ (signs / len(signs)).astype(np.float32)
