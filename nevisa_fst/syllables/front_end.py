"""LPC, PARCOR or MFCC values of a word, in 20 ms frames every 10 ms."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from nevisa_fst.audio import Audio
from nevisa_fst.features import Features, Mfcc
from nevisa_fst.features.front_end import deltas
from nevisa_fst.features.prediction import predict

Kind = Literal["lpc", "parcor", "mfcc"]

_FILTERS = 24
_DELTA_REACH = 2
_FLOOR = 1e-3  # Of the word's mean spectrum, so that digital silence is not far from everything.


@dataclass(frozen=True)
class WordFrontEnd:
    kind: Kind = "mfcc"
    values: int = 13
    """The predictor's order, or the number of cepstra with the zeroth. The paper has 8, and no deltas."""
    deltas: bool = True
    sample_rate: int = 8000

    def __post_init__(self) -> None:
        if not (1 <= self.values <= _FILTERS and 4000 <= self.sample_rate <= 48000):
            raise ValueError(f"values must be from 1 to {_FILTERS}, and sample_rate from 4000 to 48000")

    @property
    def dimension(self) -> int:
        return self.values * (1 + self.deltas)

    @cached_property
    def mfcc(self) -> Mfcc:
        """Its framing and pre-emphasis hold for every kind."""
        return Mfcc(self.sample_rate, frame_length_ms=20.0, filters=_FILTERS, cepstra=self.values)

    def __call__(self, word: Audio) -> Features:
        """At least one frame, of a word at `sample_rate`. Its gain does not matter."""
        mfcc = self.mfcc
        samples = word.samples / max(float(word.samples.std()), 1e-10)
        samples = np.pad(samples, (0, max(0, mfcc.frame_length - len(samples))))
        if self.kind == "mfcc":
            spectrum = mfcc.mel_spectrum(samples)
            features = mfcc.to_cepstra(spectrum + _FLOOR * spectrum.mean(axis=0))
            features[:, 0] -= features[:, 0].max()
        else:
            samples[1:] -= mfcc.preemphasis * samples[:-1]
            lpc, parcor = predict(samples, self.values, mfcc.frame_length, mfcc.frame_shift)
            features = (lpc if self.kind == "lpc" else parcor).astype(np.float32)
        return np.hstack([features, deltas(features, _DELTA_REACH)]) if self.deltas else features
