"""The seam between audio and acoustics: what every front end gives."""

from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Audio
from nevisa_fst.audio.enhancement import Enhancement
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.features.mfcc import Features


class Analysis(NamedTuple):
    """An utterance's features, and which of its frames the voice activity detector calls speech."""

    features: Features
    speech: NDArray[np.bool_]


class FeatureExtractor(Protocol):
    """A front end: `FrontEnd` for MFCCs, `LogMel` or `Pretrained`. It is a value, safe on any thread."""

    @property
    def sample_rate(self) -> int:
        """What audio is resampled to."""

    @property
    def dimension(self) -> int: ...

    @property
    def frame_seconds(self) -> float: ...

    @property
    def lag_seconds(self) -> float:
        """When the first frame's period begins. Its window begins earlier, with the audio."""

    @property
    def context_seconds(self) -> tuple[float, float]:
        """The audio before and after a part of a recording that must be analysed with it."""

    @property
    def encoder(self) -> EncoderWeights | None:
        """The pretrained weights that it loads on its first call, and downloads if need be."""

    def __call__(self, audio: Audio) -> Analysis:
        """Frames × dimension, for one utterance at any rate and level. Too short a one has no frames."""

    def warped(self, warp: float) -> Self:
        """Hearing frequencies as so much higher."""

    def enhancing(self, enhancement: Enhancement) -> Self:
        """Cleaning each recording first, in place of any earlier enhancement."""
