"""A recording in memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from nevisa_fst.audio.channels import Mixer
from nevisa_fst.audio.sides import TWO_SIDES, Sides
from nevisa_fst.errors import AudioError

Samples = NDArray[np.float32]
Block = tuple[Samples, int]
"""Frames × channels, and their rate."""

MOST_CHANNELS = 1024

_LOWEST_RATE, _HIGHEST_RATE = 1000, 384_000
_USUAL_CHANNELS = 32
_LARGEST_SAMPLE = 2.0**32  # Floats may keep the scale of 32-bit integers. Beyond it, a spectrum overflows.


@dataclass(frozen=True)
class Audio:
    """One channel of samples, with full scale at ±1."""

    samples: Samples
    rate: int
    warnings: tuple[str, ...] = ()
    """What reading it showed to be wrong, each written to follow its name."""

    @classmethod
    def from_array(cls, samples: ArrayLike, rate: int, name: str = "audio") -> "Audio":
        """Check and mix down float or integer samples, shaped (frames,) or (frames, channels)."""
        channels, rate = checked_block(samples, rate, name)
        (sides := Sides()).hear(channels, rate)
        return cls(Mixer().mixed(channels, rate), rate, (TWO_SIDES,) * sides.differ)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def cut(self, start: float, end: float | None) -> "Audio":
        """The stretch between two times in seconds; `None` is the end."""
        last = None if end is None else round(end * self.rate)
        return Audio(self.samples[round(start * self.rate) : last], self.rate)

    def resampled(self, rate: int) -> "Audio":
        if rate == self.rate:
            return self
        return Audio(soxr.resample(self.samples, self.rate, rate), rate, self.warnings)


def checked_block(samples: ArrayLike, rate: object, name: str) -> Block:
    """A whole recording that a caller gave."""
    whole_rate = checked_rate(rate, name)
    if not len(channels := checked_channels(samples, whole_rate, name)):
        raise AudioError(f"{name}: holds no samples")
    return channels, whole_rate


def checked_rate(rate: object, name: str) -> int:
    if (
        isinstance(rate, int | float | np.integer | np.floating)
        and _LOWEST_RATE <= rate <= _HIGHEST_RATE
        and rate == int(rate)
    ):
        return int(rate)
    raise AudioError(
        f"{name}: the sample rate must be a whole number from {_LOWEST_RATE:,} to {_HIGHEST_RATE:,} Hz, "
        f"not {rate!r}"
    )


def checked_channels(samples: ArrayLike, rate: int, name: str) -> Samples:
    """A caller's floats or integers as frames × channels. There may be no frames."""
    try:
        array = np.asarray(samples)
    except ValueError:  # Rows of different lengths.
        array = np.empty((), object)
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
        raise AudioError(f"{name}: expected numbers shaped (frames,) or (frames, channels)")
    if not array.size:
        return np.zeros((0, 1), np.float32)
    array = array.reshape(len(array), -1)
    if array.shape[1] > min(max(len(array), _USUAL_CHANNELS), MOST_CHANNELS):
        raise AudioError(f"{name}: shape {array.shape} is not (frames, channels); transpose it")
    if array.dtype.kind != "f":
        array = _scaled_integers(array)
    check_samples(array, rate, name)
    return array.astype(np.float32, copy=False)


def check_samples(channels: NDArray[np.floating], rate: int, name: str, start: float = 0.0) -> None:
    """`start` is the time of the first frame, in seconds."""
    if not -_LARGEST_SAMPLE <= float(channels.min()) <= float(channels.max()) <= _LARGEST_SAMPLE:
        first = int((np.abs(channels) <= np.float64(_LARGEST_SAMPLE)).all(axis=1).argmin())
        kind = "impossibly large" if np.isfinite(channels[first]).all() else "NaN or infinite"
        raise AudioError(
            f"{name}: holds {kind} samples, the first at {start + first / rate:.2f} s; "
            "check the step that made them"
        )


def _scaled_integers(array: NDArray[Any]) -> Samples:
    samples = array.astype(np.float32)
    # Python's integers arrive as int64 whatever they were recorded as, and 16 bits is the usual case.
    half_range = np.float32(2.0 ** (8 * array.itemsize - 1) if array.itemsize < 8 else 2.0**15)
    return (samples - half_range if array.dtype.kind == "u" else samples) / half_range
