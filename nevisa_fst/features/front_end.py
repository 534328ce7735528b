"""The whole front end: cepstra, mean subtraction and deltas."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Audio, Samples, detect_speech
from nevisa_fst.audio.enhancement import Enhancement, check_enhancement, enhanced
from nevisa_fst.features.extractor import Analysis
from nevisa_fst.features.mfcc import Features, Mfcc


@dataclass(frozen=True)
class FrontEnd:
    """The defaults give the 39 values of Sameti et al. (2011)."""

    mfcc: Mfcc = field(default_factory=Mfcc)
    delta_orders: int = 2
    delta_reach: int = 3
    """The regression spans this many frames on either side."""
    subtract_mean: bool = True
    """Cepstral mean subtraction. The mean is that of the speech frames, so pauses do not move it."""
    divide_deviation: bool = False
    """Also scale each cepstrum to unit variance over the speech frames."""
    dynamic_range_db: float = 50.0
    """A floor this far below the speech is added to each filter, so digital silence looks like a room."""
    enhancement: Enhancement = "none"
    root: float = 0.0
    """Root cepstra raise the filters to this power. 0 takes their logarithm."""
    energy_deltas: bool = False
    """Log energy takes the place of the zeroth cepstrum, and only its deltas are kept (Ahadi 1999)."""

    def __post_init__(self) -> None:
        check_enhancement(self.enhancement)
        if not 0 <= self.root <= 1:
            raise ValueError("root must be from 0 to 1")
        if self.energy_deltas and self.mfcc.cepstra < 2:
            raise ValueError("energy_deltas drops the zeroth cepstrum, so cepstra must be at least 2")
        if not (0 <= self.delta_orders <= 10 and 1 <= self.delta_reach <= 100 and self.dynamic_range_db > 0):
            raise ValueError("delta_orders must be 0 to 10, delta_reach 1 to 100, dynamic_range_db above 0")

    @property
    def sample_rate(self) -> int:
        return self.mfcc.sample_rate

    @property
    def encoder(self) -> None:
        return None

    @property
    def lag_seconds(self) -> float:
        return self.mfcc.lag_seconds

    @property
    def context_seconds(self) -> tuple[float, float]:
        """The mean is that of all that is analysed, and this much steadies it."""
        return 6.0, 1.0

    @property
    def dimension(self) -> int:
        return self.mfcc.cepstra * (1 + self.delta_orders) - self.energy_deltas

    @property
    def frame_seconds(self) -> float:
        return self.mfcc.frame_shift / self.mfcc.sample_rate

    def __call__(self, audio: Audio) -> Analysis:
        """Analyse one utterance, recorded at any rate."""
        samples, speech = self.heard(audio)
        return Analysis(self.features(samples, speech), speech)

    def warped(self, warp: float) -> "FrontEnd":
        return replace(self, mfcc=replace(self.mfcc, warp=warp))

    def enhancing(self, enhancement: Enhancement) -> "FrontEnd":
        return replace(self, enhancement=enhancement)

    def heard(self, audio: Audio) -> tuple[Samples, NDArray[np.bool_]]:
        """What no warp changes: the samples to analyse, and which of their frames are speech."""
        audio = enhanced(audio.resampled(self.mfcc.sample_rate), self.enhancement)
        speech = detect_speech(audio, self.mfcc.frame_shift)[self.mfcc.shifts_to_centre :]
        return audio.samples, speech[: self.mfcc.frames(len(audio.samples))]

    def features(self, samples: Samples, speech: NDArray[np.bool_]) -> Features:
        spectrum = self.mfcc.mel_spectrum(samples)
        if not len(spectrum):
            return np.empty((0, self.dimension), np.float32)
        counted = speech if speech.any() else ~speech

        floor = 10 ** (-self.dynamic_range_db / (10 if self.mfcc.power else 20))
        level = spectrum[counted].mean(axis=0)
        spectrum += floor * level
        if self.root:  # A root does not turn gain and channel into an offset, so they are divided out.
            spectrum /= np.maximum(level if self.subtract_mean else level.mean(), 1e-20)
        cepstra = self.mfcc.to_cepstra(spectrum, self.root)
        if self.energy_deltas:
            energy = self.mfcc.energy(samples)
            least = 10 ** (-self.dynamic_range_db / 10) * energy[counted].mean()
            cepstra[:, 0] = np.log(energy + least + 1e-20)
        if self.subtract_mean:
            cepstra -= cepstra[counted].mean(axis=0)
        if self.divide_deviation:
            cepstra /= cepstra[counted].std(axis=0) + 1e-3
        streams = [cepstra]
        for _ in range(self.delta_orders):
            streams.append(deltas(streams[-1], self.delta_reach))
        streams[0] = cepstra[:, int(self.energy_deltas) :]
        return np.hstack(streams)


def deltas(features: Features, reach: int) -> Features:
    """The slope of the least-squares line through 2 × reach + 1 frames; the end frames are repeated."""
    padded = np.pad(features, ((reach, reach), (0, 0)), mode="edge")
    lags = range(-reach, reach + 1)
    moment = sum(lag * padded[reach + lag : reach + lag + len(features)] for lag in lags if lag)
    return np.asarray(moment / sum(lag**2 for lag in lags), np.float32)
