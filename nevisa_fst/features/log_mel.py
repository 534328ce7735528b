"""The network's front end: log-mel spectra, normalised over a moving window and stacked to a lower rate."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Audio, Samples, detect_speech
from nevisa_fst.audio.enhancement import Enhancement, check_enhancement, enhanced
from nevisa_fst.features.extractor import Analysis
from nevisa_fst.features.mfcc import Features, Mfcc

_FRAMES_A_BLOCK = 6000
_SPREAD = 3.0  # About the deviation of a log-mel value, so that the network's inputs have one near 1.


@dataclass(frozen=True)
class LogMel:
    """No frame depends on more than `future_seconds` of what follows it, so this can run on a stream."""

    name: ClassVar[str] = "log_mel"

    mfcc: Mfcc = field(default_factory=lambda: Mfcc(power=True))
    """The frames and filters. No cepstra are taken."""
    stack: int = 3
    """This many spectra make one frame."""
    past_seconds: float = 6.0
    future_seconds: float = 1.0
    prior_seconds: float = 1.0
    """The mean spectrum is shrunk as if this much flat speech had been heard too.

    The mean of a single word is mostly its vowel, which must not be taken off as if it were the channel.
    """
    dynamic_range_db: float = 36.0
    """A floor this far below the speech hides digital silence, and the empty half of telephone audio."""
    enhancement: Enhancement = "none"
    """It reads the pauses of the whole utterance, so a front end with one cannot run on a stream."""

    def __post_init__(self) -> None:
        check_enhancement(self.enhancement)
        if not (1 <= self.stack <= 8 and 0 < self.dynamic_range_db <= 80):
            raise ValueError("stack must be from 1 to 8, and dynamic_range_db above 0 and at most 80")
        if not all(0 <= s <= 1e4 for s in (self.past_seconds, self.future_seconds, self.prior_seconds)):
            raise ValueError("past_seconds, future_seconds and prior_seconds must be from 0 to 10000")

    @property
    def dimension(self) -> int:
        return self.stack * self.mfcc.filters

    @property
    def sample_rate(self) -> int:
        return self.mfcc.sample_rate

    @property
    def samples_a_frame(self) -> int:
        return self.stack * self.mfcc.frame_shift

    @property
    def frame_seconds(self) -> float:
        return self.samples_a_frame / self.sample_rate

    @property
    def encoder(self) -> None:
        return None

    @property
    def lag_seconds(self) -> float:
        return self.mfcc.lag_seconds

    @property
    def context_seconds(self) -> tuple[float, float]:
        return self.past_seconds, self.future_seconds

    def __call__(self, audio: Audio) -> Analysis:
        """Analyse one utterance, recorded at any rate."""
        audio = enhanced(audio.resampled(self.sample_rate), self.enhancement)
        return Analysis(self.stacked(self.normalised(self.spectrum(audio.samples))), self.speech(audio))

    def warped(self, warp: float) -> "LogMel":
        return replace(self, mfcc=replace(self.mfcc, warp=warp))

    def enhancing(self, enhancement: Enhancement) -> "LogMel":
        return replace(self, enhancement=enhancement)

    def speech(self, audio: Audio) -> NDArray[np.bool_]:
        """Which frames hold speech, of audio at the front end's rate."""
        speech = detect_speech(audio, self.mfcc.frame_shift)[self.mfcc.shifts_to_centre :]
        frames = self.mfcc.frames(len(audio.samples)) // self.stack
        return np.asarray(speech[: self.stack * frames].reshape(-1, self.stack).any(axis=1))

    def spectrum(self, samples: Samples) -> Features:
        return self.mfcc.mel_spectrum(samples)

    def normalised(self, spectrum: Features) -> Features:
        """The logarithms of frames × filters, less the level and part of the shape of the speech nearby."""
        past, future = self._spectra(self.past_seconds), self._spectra(self.future_seconds)
        result = np.empty_like(spectrum)
        for start in range(0, len(spectrum), _FRAMES_A_BLOCK):
            first, end = max(0, start - past), start + _FRAMES_A_BLOCK
            block = self._normalised_block(spectrum[first : end + future], past, future)
            result[start:end] = block[start - first : end - first]
        return result

    def stacked(self, spectra: Features) -> Features:
        return spectra[: len(spectra) // self.stack * self.stack].reshape(-1, self.dimension)

    def _spectra(self, seconds: float) -> int:
        return round(seconds * self.stack / self.frame_seconds)

    def _normalised_block(self, spectrum: Features, past: int, future: int) -> Features:
        """Frames count by their amplitude, so pauses hardly move the mean, and no detector is needed."""
        floor = np.float32(10 ** (-self.dynamic_range_db / 10))
        energy = spectrum.mean(axis=1, keepdims=True)
        energy = np.maximum(energy, max(1e-12 * float(energy.max()), 1e-30))
        weight = np.sqrt(energy, dtype=np.float64)
        terms = np.hstack([weight, weight**2, weight * np.log(spectrum + floor * energy)])
        sums = _moving_sums(terms, past, future)
        mean = (sums[:, 2:] / sums[:, :1]).astype(np.float32)
        heard = sums[:, :1] ** 2 / np.maximum(sums[:, 1:2], weight**2)
        trust = (heard / (heard + self._spectra(self.prior_seconds))).astype(np.float32)
        level = np.log(np.exp(mean).mean(axis=1, keepdims=True))
        return np.asarray(np.log(spectrum * np.exp(trust * (level - mean) - level) + floor) / _SPREAD + 1)


def _moving_sums(rows: NDArray[np.float64], past: int, future: int) -> NDArray[np.float64]:
    totals = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows, axis=0, out=totals[1:])
    row = np.arange(len(rows))
    return np.asarray(totals[np.minimum(row + future + 1, len(rows))] - totals[np.maximum(row - past, 0)])
