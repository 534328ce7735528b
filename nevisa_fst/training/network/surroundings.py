"""The noises and rooms that clips are put in: recorded ones, and made-up ones so that none is learned."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nevisa_fst.audio import Audio, Samples, read_audio
from nevisa_fst.errors import AudioError
from nevisa_fst.training.network.labelled import LabelledSpeech

_TRACK_SECONDS = 20
_COLOURED_NOISES, _BABBLES, _MADE_UP_ROOMS = 4, 6, 24
_RESPONSE_SECONDS = 0.5
_DIRECT_SECONDS = 0.002


@dataclass(frozen=True)
class Surroundings:
    noises: Sequence[Samples]
    """The babbles are last."""
    echoes: Sequence[Samples]
    """Impulse responses without their direct sound, of unit energy."""

    @classmethod
    def gather(
        cls,
        noises: Sequence[Audio],
        rooms: Sequence[Audio],
        talkers: LabelledSpeech,
        rng: np.random.Generator,
    ) -> "Surroundings":
        rate = talkers.rate
        tracks = [noise.resampled(rate).samples for noise in noises]
        tracks += [
            coloured(_TRACK_SECONDS * rate, slope, rng) for slope in np.linspace(0, 1, _COLOURED_NOISES)
        ]
        tracks += [_babble(talkers, 4 + 2 * crowd, rng) for crowd in range(_BABBLES)]
        responses = [room.resampled(rate).samples for room in rooms]
        responses *= _MADE_UP_ROOMS // max(len(rooms), 1) or 1  # So that half the draws are of real rooms.
        responses += [_made_up_room(rate, rng) for _ in range(_MADE_UP_ROOMS)]
        return cls(tracks, [echo_of(response, rate) for response in responses])

    def noise(self, length: int, rng: np.random.Generator, *, babble: bool = False) -> Samples:
        tracks = self.noises[-_BABBLES:] if babble else self.noises
        track = tracks[int(rng.integers(len(tracks)))]
        start = rng.integers(max(1, len(track) - length))
        return np.resize(track[start : start + length], length)

    def room(self, direct_to_echo_db: float, rng: np.random.Generator) -> Samples:
        echo = self.echoes[int(rng.integers(len(self.echoes)))]
        response: Samples = echo * np.float32(10 ** (-direct_to_echo_db / 20))
        response[0] = 1
        return response


def read_room(path: Path) -> Audio:
    response = read_audio(path)
    if not echo_of(response.samples, response.rate).any():
        raise AudioError(f"{path}: is no room's impulse response: no echo follows its loudest sample")
    return response


def coloured(length: int, slope: float, rng: np.random.Generator) -> Samples:
    """White at a slope of 0, and brown at 1."""
    spectrum = np.fft.rfft(rng.standard_normal(length))
    spectrum *= np.maximum(np.linspace(0, 1, len(spectrum)), 0.01) ** -slope
    return np.fft.irfft(spectrum, length).astype(np.float32)


def _babble(talkers: LabelledSpeech, count: int, rng: np.random.Generator) -> Samples:
    track = np.zeros(_TRACK_SECONDS * talkers.rate, np.float32)
    for _ in range(count):
        start = 0
        while start < len(track):
            samples = talkers.sentence(rng).samples
            track[start : start + len(samples)] += samples[: len(track) - start] / (samples.std() + 1e-9)
            start += len(samples)
    return track


def _made_up_room(rate: int, rng: np.random.Generator) -> Samples:
    """Noise that dies away by 60 dB in 0.15 to 0.8 seconds, after the direct sound."""
    time = np.arange(round(_RESPONSE_SECONDS * rate)) / rate
    response = coloured(len(time), rng.uniform(0, 0.3), rng) * 1000 ** (-time / rng.uniform(0.15, 0.8))
    response[0] = 2 * np.abs(response).max()
    return response.astype(np.float32)


def echo_of(response: Samples, rate: int) -> Samples:
    """An impulse response from its peak on, without the direct sound, and of unit energy."""
    echo = response[np.abs(response).argmax() :][: round(_RESPONSE_SECONDS * rate)].copy()
    echo[: round(_DIRECT_SECONDS * rate)] = 0
    return echo / (np.linalg.norm(echo) + np.float32(1e-20))
