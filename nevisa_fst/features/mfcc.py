"""Mel-frequency cepstral coefficients, framed and filtered as Kaldi does it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nevisa_fst.audio import Samples

Features = NDArray[np.float32]
"""Frames × dimensions."""

_FRAMES_A_BLOCK = 64  # Small enough that a block's spectra stay in the processor's cache.
_FULL_SCALE = 32768  # Kaldi's samples are 16-bit integers.
_WARP_KNEE = 0.85  # The share of the band that a warp scales; the rest takes up the difference.


@dataclass(frozen=True)
class Mfcc:
    """The defaults are those of Sameti et al. (2011) for 16 kHz."""

    sample_rate: int = 16000
    frame_length_ms: float = 25.0
    frame_shift_ms: float = 10.0
    preemphasis: float = 0.97
    filters: int = 40
    low_hz: float = 20.0
    high_hz: float = 0.0
    """The top of the highest filter; 0 is half the sample rate."""
    power: bool = False
    """Filter the power spectrum, as Kaldi does, in place of the paper's magnitude spectrum."""
    cepstra: int = 13
    lifter: float = 0.0
    warp: float = 1.0
    """Frequencies are heard as this much higher, as from a shorter vocal tract. The band's ends stay put."""

    def __post_init__(self) -> None:
        if not (
            1000 <= self.sample_rate <= 192_000 and 0 < self.frame_shift_ms <= self.frame_length_ms <= 100
        ):
            raise ValueError("sample_rate must be 1000 to 192000, and frame_shift_ms ≤ frame_length_ms ≤ 100")
        if not (0 <= self.preemphasis <= 1 and 0 <= self.lifter <= 1000 and self.filters <= 256):
            raise ValueError("preemphasis must be from 0 to 1, lifter at most 1000, and filters at most 256")
        if not 0.5 <= self.warp <= 2:
            raise ValueError("warp must be from 0.5 to 2")
        if self.frame_shift < 2:
            raise ValueError("frame_shift_ms must be at least two samples")
        if not 1 <= self.cepstra <= self.filters:
            raise ValueError("cepstra must be between 1 and the number of filters")
        if not 0 <= self.low_hz < (self.high_hz or self.sample_rate / 2) <= self.sample_rate / 2:
            raise ValueError("low_hz must be below high_hz, and high_hz at most half the sample rate")

    @classmethod
    def for_rate(cls, sample_rate: int) -> "Mfcc":
        """The paper's settings for 16 and 22.05 kHz, and 24 filters for the telephone band at 8 kHz."""
        if sample_rate == 22050:
            return cls(sample_rate, frame_length_ms=20.0, frame_shift_ms=8.0)
        return cls(sample_rate, filters=24) if sample_rate <= 8000 else cls(sample_rate)

    @property
    def frame_length(self) -> int:
        return int(self.sample_rate * self.frame_length_ms / 1000)

    @property
    def frame_shift(self) -> int:
        return int(self.sample_rate * self.frame_shift_ms / 1000)

    @property
    def lag_seconds(self) -> float:
        """From the start of a frame to that of the shift at its centre."""
        return (self.frame_length - self.frame_shift) // 2 / self.sample_rate

    @property
    def shifts_to_centre(self) -> int:
        """How many whole shifts lie before the middle one of a frame."""
        return (self.frame_length // self.frame_shift - 1) // 2

    def __call__(self, samples: Samples) -> Features:
        """Frames × cepstra, the zeroth included. Only whole frames count."""
        return self.to_cepstra(self.mel_spectrum(samples))

    def mel_spectrum(self, samples: Samples) -> Features:
        """Frames × filters, before the logarithm."""
        spectrum = np.empty((self.frames(len(samples)), self.filters), np.float32)
        padded = np.zeros((min(len(spectrum), _FRAMES_A_BLOCK), self._fft_size), np.float32)
        for start in range(0, len(spectrum), _FRAMES_A_BLOCK):
            block = spectrum[start : start + _FRAMES_A_BLOCK]
            self._window_into(padded[: len(block)], samples[start * self.frame_shift :])
            # Without a norm, NumPy transforms in double precision, and takes six times as long.
            magnitude = np.abs(np.fft.rfft(padded[: len(block)], norm="forward"))
            np.matmul(magnitude**2 if self.power else magnitude, self._triangles, out=block)
        return spectrum

    def to_cepstra(self, mel_spectrum: Features, root: float = 0.0) -> Features:
        """With a `root` r, (x^r - 1) / r takes the place of the logarithm, which is its limit."""
        logarithms = np.log(np.maximum(mel_spectrum, np.finfo(np.float32).eps))
        return np.asarray((np.expm1(root * logarithms) / root if root else logarithms) @ self._cosines)

    def energy(self, samples: Samples) -> Features:
        """The mean square of each frame about its mean, before pre-emphasis and the window."""
        frames = sliding_window_view(samples, self.frame_length)[:: self.frame_shift]
        starts = range(0, len(frames), _FRAMES_A_BLOCK)
        return np.concatenate([frames[start : start + _FRAMES_A_BLOCK].var(axis=1) for start in starts])

    def frames(self, samples: int) -> int:
        return max(0, 1 + (samples - self.frame_length) // self.frame_shift)

    def _window_into(self, padded: Features, samples: Samples) -> None:
        """Fill each row with a frame, less its mean, pre-emphasised and windowed.

        Frames overlap, so the samples are emphasised once, and what remains of each mean is taken off after.
        """
        length, shift, kept = self.frame_length, self.frame_shift, 1 - self.preemphasis
        samples = samples[: (len(padded) - 1) * shift + length]
        emphasised = samples.copy()
        emphasised[1:] -= self.preemphasis * samples[:-1]
        raw = sliding_window_view(samples, length)[::shift]
        means = np.einsum("ij->i", raw) / length
        frames = sliding_window_view(emphasised, length)[::shift] - kept * means[:, None]
        frames[:, 0] = kept * (raw[:, 0] - means)
        np.multiply(frames, self._window, out=padded[:, :length])

    @property
    def _fft_size(self) -> int:
        return 1 << (self.frame_length - 1).bit_length()

    @cached_property
    def _window(self) -> NDArray[np.float32]:
        """It also undoes the transform's norm."""
        return (_FULL_SCALE * self._fft_size * np.hamming(self.frame_length)).astype(np.float32)

    @cached_property
    def _triangles(self) -> NDArray[np.float32]:
        """Bins × filters, triangular on the mel scale."""
        low, high = _mel(np.array([self.low_hz, self.high_hz or self.sample_rate / 2]))
        centres, width = np.linspace(low, high, self.filters + 2, retstep=True)
        top, hertz = self.sample_rate / 2, np.fft.rfftfreq(self._fft_size, 1 / self.sample_rate)
        knee = _WARP_KNEE * top / max(1.0, self.warp)
        bins = _mel(np.interp(hertz, [0, knee, top], [0, self.warp * knee, top]))
        return np.asarray(np.maximum(0, 1 - np.abs(bins[:, None] - centres[1:-1]) / width), np.float32)

    @cached_property
    def _cosines(self) -> NDArray[np.float32]:
        """Filters × cepstra: the orthonormal DCT-II, liftered."""
        order = np.arange(self.cepstra)
        cosines = np.cos(np.pi / self.filters * np.outer(np.arange(self.filters) + 0.5, order))
        cosines *= np.sqrt(np.where(order == 0, 1, 2) / self.filters)
        if self.lifter:
            cosines *= 1 + self.lifter / 2 * np.sin(np.pi * order / self.lifter)
        return np.asarray(cosines, np.float32)


def _mel(hertz: NDArray[np.floating]) -> NDArray[np.floating]:
    return 1127 * np.log1p(hertz / 700)
