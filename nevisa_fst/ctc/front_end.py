"""From audio to the log-probabilities of a CTC network's tokens."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from nevisa_fst.audio import Audio, Samples, detect_speech
from nevisa_fst.audio.enhancement import Enhancement, check_enhancement, enhanced
from nevisa_fst.ctc.mel import SHIFTS_A_SECOND, nemo_features
from nevisa_fst.ctc.network import Network
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.features import Analysis, Features

_WINDOW_SECONDS, _CONTEXT_SECONDS = 24.0, 3.0  # Attention's memory grows with the square of the length.
_SHORTEST_SECONDS = 0.1


@dataclass(frozen=True)
class Hearing:
    """What a network takes, and how often it answers."""

    sample_rate: int = 16000
    filters: int = 0
    """Of the log-mel features. With none it takes the samples."""
    normalisation: Literal["none", "per_feature", "waveform"] = "none"
    samples_a_frame: int = 320
    enhancement: Enhancement = "none"

    def __post_init__(self) -> None:
        check_enhancement(self.enhancement)
        if not (8000 <= self.sample_rate <= 48000 and 0 <= self.filters <= 256):
            raise ValueError("sample_rate must be from 8000 to 48000, and filters at most 256")
        if not 0.005 <= self.samples_a_frame / self.sample_rate <= 0.2:
            raise ValueError("a frame must last from 5 to 200 ms")

    def features(self, samples: Samples) -> Features:
        """Frames × filters, or the samples. The small constants are sherpa-onnx's and transformers'."""
        guarded = self.normalisation == "per_feature"
        values = (
            nemo_features(samples, self.sample_rate, self.filters, guarded=guarded)
            if self.filters
            else samples
        )
        if self.normalisation == "none":
            return values
        mean, variance = values.mean(axis=0, dtype=float), values.var(axis=0, dtype=float)
        spread = np.sqrt(variance + 1e-7) if self.normalisation == "waveform" else np.sqrt(variance) + 1e-5
        return np.asarray((values - mean) / spread, np.float32)

    def outputs(self, network: Network, samples: Samples) -> Features:
        """As the network gives them, for a batch of one."""
        values = self.features(samples)
        if self.filters:
            return network(values.T[None], np.array([len(values)]))
        return network(values[None], np.ones((1, len(values))))


@dataclass(frozen=True)
class CtcFrontEnd:
    """The whole network is the front end, so its frames are frames × tokens."""

    hearing: Hearing
    network: Network
    dimension: int

    @property
    def sample_rate(self) -> int:
        return self.hearing.sample_rate

    @property
    def frame_seconds(self) -> float:
        return self.hearing.samples_a_frame / self.sample_rate

    @property
    def lag_seconds(self) -> float:
        return 0.0

    @property
    def context_seconds(self) -> tuple[float, float]:
        return _CONTEXT_SECONDS, _CONTEXT_SECONDS

    @property
    def encoder(self) -> None:
        return None

    def __call__(self, audio: Audio) -> Analysis:
        audio = enhanced(audio.resampled(self.sample_rate), self.hearing.enhancement)
        if audio.seconds < _SHORTEST_SECONDS:
            return Analysis(np.zeros((0, self.dimension), np.float32), np.zeros(0, bool))
        frames, shift = self._windowed(audio.samples), self.sample_rate // SHIFTS_A_SECOND
        speech = np.zeros(len(frames), bool)
        spoken = np.flatnonzero(detect_speech(audio, shift)) * shift // self.hearing.samples_a_frame
        speech[spoken[spoken < len(frames)]] = True
        return Analysis(frames, speech)

    def warped(self, warp: float) -> "CtcFrontEnd":
        raise NevisaError("an imported model takes its own features, which cannot be warped")

    def enhancing(self, enhancement: Enhancement) -> "CtcFrontEnd":
        return replace(self, hearing=replace(self.hearing, enhancement=enhancement))

    def _windowed(self, samples: Samples) -> Features:
        """Each window is heard with some context, whose frames are left to its neighbours."""
        step = self.hearing.samples_a_frame
        size, context = (round(it / self.frame_seconds) for it in (_WINDOW_SECONDS, _CONTEXT_SECONDS))
        blocks, first = [], 0
        while True:
            lead, last = min(first, context), (first + size + 2 * context) * step >= len(samples)
            end = len(samples) if last else (first + size + context) * step
            blocks.append(
                self._heard(samples[(first - lead) * step : end])[lead : None if last else lead + size]
            )
            if last:
                return np.concatenate(blocks)
            first += size

    def _heard(self, samples: Samples) -> Features:
        outputs, step = self.hearing.outputs(self.network, samples), self.hearing.samples_a_frame
        if outputs.ndim != 3 or outputs.shape[2] != self.dimension or not (outputs < np.inf).all():
            raise ModelError(f"{self.network.file}: does not give a number for each token; export it again")
        if abs(outputs.shape[1] - len(samples) / step) > 3:
            raise ModelError(
                f"{self.network.file}: does not give a frame every {1000 * self.frame_seconds:g} ms; "
                "export it for audio of any length, with its true subsampling_factor"
            )
        # As sherpa-onnx does, leave out a last frame that is partly padding.
        frames = outputs[0, : (len(samples) + self.sample_rate // SHIFTS_A_SECOND // 2) // step]
        frames = frames - frames.max(axis=1, keepdims=True)
        return np.asarray(frames - np.log(np.exp(frames).sum(axis=1, keepdims=True)))
