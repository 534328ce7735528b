"""One spoken word as frames, and its division into syllables."""

from dataclasses import dataclass

import numpy as np

from nevisa_fst.audio import Audio
from nevisa_fst.errors import AudioError
from nevisa_fst.features import Features
from nevisa_fst.syllables.envelope import Envelope
from nevisa_fst.syllables.settings import SyllableSettings

_LONGEST_SECONDS = 5.0


@dataclass(frozen=True)
class SpokenWord:
    audio: Audio
    """Between the end points, with a mean of zero."""
    features: Features
    frame_shift: int

    @classmethod
    def find(cls, audio: Audio, settings: SyllableSettings) -> "SpokenWord":
        """Raises `AudioError` if the recording holds no speech, or too much for a word."""
        audio = Audio(audio.samples - audio.samples.mean(), audio.rate).resampled(
            settings.front_end.sample_rate
        )
        start, end = settings.envelope.end_points(audio)
        word = Audio(audio.samples[start:end], audio.rate)
        if word.seconds > _LONGEST_SECONDS:
            raise AudioError(
                f"holds {word.seconds:.1f} s of speech; a word lasts {_LONGEST_SECONDS:g} s at most"
            )
        return cls(word, settings.front_end(word), settings.front_end.mfcc.frame_shift)

    def syllables(self, envelope: Envelope, count: int | None = None) -> list[Features]:
        """The frames of each syllable, of which there is at least one."""
        cuts = [sample // self.frame_shift for sample in envelope.boundaries(self.audio, count)]
        starts = np.minimum([0, *cuts], len(self.features) - 1)
        ends = np.maximum([*cuts, len(self.features)], starts + 1)
        return [self.features[start:end] for start, end in zip(starts, ends, strict=True)]


def stretched(features: Features, frames: int) -> Features:
    """With frames repeated evenly, if there are too few to pass through that many states."""
    return features if len(features) >= frames else features[np.arange(frames) * len(features) // frames]
