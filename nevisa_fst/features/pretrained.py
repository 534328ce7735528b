"""A frozen pretrained encoder as the front end: the outputs of some of its layers, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np

from nevisa_fst.audio import Audio, Samples
from nevisa_fst.audio.enhancement import Enhancement, check_enhancement, enhanced
from nevisa_fst.encoder.spectrogram import RATE, compressed, mel_spectrum
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.features.extractor import Analysis
from nevisa_fst.features.log_mel import LogMel
from nevisa_fst.features.mfcc import Features

MOST_DEVIATIONS = 6.0
"""A standardised value is clipped to this, since a few of Whisper's are at times far larger."""

WINDOW_SECONDS = 10.2
"""Longer speech is encoded in overlapping windows, since attention costs the square of the length."""

_FRAMING = LogMel()  # The two have the same frames, so that one network can teach the other or draft for it.
_WINDOW, _OVERLAP = round(WINDOW_SECONDS / _FRAMING.frame_seconds), 24
_LOUDEST = 20.0  # The power in the loudest filter of speech that is near full scale.


@dataclass(frozen=True)
class Pretrained:
    weights: EncoderWeights = field(default_factory=EncoderWeights)
    layers: tuple[int, ...] = ()
    """Counted from 1."""
    fine_layers: int = 1
    """So many layers run on Whisper's frames of 20 ms. The rest run on ours of 30 ms, in 2/3 of the time."""
    warp: float = 1.0
    enhancement: Enhancement = "none"
    scaling: Features | None = field(default=None, repr=False, compare=False)
    """2 × dimension: each value's mean in the training speech, and its standard deviation."""

    name: ClassVar[str] = "encoder"
    stack: ClassVar[int] = _FRAMING.stack
    sample_rate: ClassVar[int] = RATE
    frame_seconds: ClassVar[float] = _FRAMING.frame_seconds
    lag_seconds: ClassVar[float] = _FRAMING.lag_seconds
    context_seconds: ClassVar[tuple[float, float]] = (1.0, 1.0)

    def __post_init__(self) -> None:
        check_enhancement(self.enhancement)
        depth = max(len(self.weights.digests) - 1, 0)
        if any(a >= b for a, b in pairwise((0, *self.layers))) or max(self.layers, default=0) != depth:
            raise ValueError("the encoder's layers must rise from 1 or more to the last one that it has")
        if not (self.fine_layers >= 0 and 0.5 <= self.warp <= 2):
            raise ValueError("the encoder's fine_layers must be 0 or more, and its warp from 0.5 to 2")
        if (scaling := self.scaling) is not None and not (
            scaling.shape == (2, self.dimension) and (scaling[1] > 0).all()
        ):
            raise ValueError("the encoder's scaling does not fit its layers")

    @property
    def dimension(self) -> int:
        return len(self.layers) * self.weights.width

    @property
    def encoder(self) -> EncoderWeights:
        return self.weights

    def __call__(self, audio: Audio) -> Analysis:
        audio = enhanced(audio.resampled(RATE), self.enhancement)
        speech = _FRAMING.speech(audio)
        features, step = np.empty((len(speech), self.dimension), np.float32), _FRAMING.samples_a_frame
        for heard, kept in windows(len(features)):
            samples = audio.samples[heard.start * step : (heard.stop + 1) * step]
            frames = self.stacked(self.normalised(self.spectrum(samples)))
            features[kept] = frames[kept.start - heard.start : kept.stop - heard.start]
        return Analysis(features, speech)

    def warped(self, warp: float) -> "Pretrained":
        return replace(self, warp=warp)

    def enhancing(self, enhancement: Enhancement) -> "Pretrained":
        return replace(self, enhancement=enhancement)

    def spectrum(self, samples: Samples) -> Features:
        centred = samples - samples.mean()
        centred /= max(float(np.abs(centred).max()), 1e-30)
        return mel_spectrum(centred, self.weights.load().stem.filters, self.warp)

    def normalised(self, spectrum: Features) -> Features:
        return compressed(spectrum * (_LOUDEST / max(float(spectrum.max()), 1e-10)))

    def stacked(self, spectra: Features) -> Features:
        """The encoder's frames for at least `stack` spectra, and for at most 30 s of them."""
        encoder, count = self.weights.load(), len(spectra) // self.stack
        frames, taken = encoder.stem(spectra[: count * self.stack]), []
        for number, layer in enumerate(encoder.layers, 1):
            frames = layer(_coarser(frames, count) if number == self.fine_layers + 1 else frames)
            if number in self.layers:
                taken.append(_coarser(frames, count) if number <= self.fine_layers else frames)
        features = np.hstack(taken)
        if self.scaling is None:
            return features
        features -= self.scaling[0]
        features /= self.scaling[1]
        return np.clip(features, -MOST_DEVIATIONS, MOST_DEVIATIONS, out=features)


def windows(frames: int) -> Iterator[tuple[slice, slice]]:
    """The frames that each window hears, and those that are kept of it. No kept frame is near a cut."""
    count = max(1, -(-(frames - 2 * _OVERLAP) // (_WINDOW - 2 * _OVERLAP - 1)))
    # Each begins on an even frame, where Whisper's frames and ours begin together.
    joins = (_OVERLAP + number * (frames - 2 * _OVERLAP) // count // 2 * 2 for number in range(1, count))
    for start, end in pairwise((0, *joins, frames)) if frames else ():
        yield slice(max(0, start - _OVERLAP), min(frames, end + _OVERLAP)), slice(start, end)


def _coarser(frames: Features, count: int) -> Features:
    """Two frames from every three: the middle one is shared between its neighbours."""
    place = np.arange(count)
    return np.asarray(0.75 * frames[(3 * place + 1) // 2] + 0.25 * frames[place // 2 * 3 + 1])
