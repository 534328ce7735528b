"""Four surroundings like those of the FANOS corpus, made from noises and a room that training never saw."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal
from zlib import crc32

import numpy as np

from nevisa_fst.audio import Audio, Samples, detect_speech, read_audio
from nevisa_fst.audio.distortion import reverberated, with_noise
from nevisa_fst.corpus import read_corpus
from nevisa_fst.training.network.surroundings import echo_of

Part = Literal["adaptation", "test"]

RATE = 16000
BABBLE = "babble"
UNHEARD_TALKERS = "en-an4-test"
"""The only English corpus that the default model did not train on."""

_CROWD, _BABBLE_SECONDS = 8, 40
_DIRECT_TO_ECHO_DB = 6.0  # A microphone on the desk.
# Hz and dB: a dynamic microphone, with little bass, a peak for presence, and a dull top.
_DYNAMIC = ((50, -24), (150, -12), (400, -3), (1000, 0), (2500, 8), (3500, 4), (5000, -8), (8000, -20))


@dataclass(frozen=True)
class Condition:
    name: str
    description: str
    noise: str | None = None
    """A recording in the data's `noise/`, or `BABBLE`."""
    snr_db: float = np.inf
    """Against the power of the speech without its pauses, both as the microphone gives them."""
    room: str | None = None
    microphone: tuple[tuple[float, float], ...] = ()
    """Points of a frequency response, in Hz and dB."""

    def at(self, snr_db: float) -> "Condition":
        """The same stretches of the same noise at another level."""
        return replace(self, snr_db=snr_db)


CONDITIONS = {
    condition.name: condition
    for condition in (
        Condition("clean", "as recorded"),
        Condition("A", "office", "coffee-shop", 18, room="terrys-typing-room"),
        Condition("B", "another microphone", "coffee-shop", 26, microphone=_DYNAMIC),
        Condition("C", "babble", BABBLE, 9),
        Condition("D", "car", "car-2", 7),
    )
}


def distorted(
    data: Path, condition: Condition, clean: Audio, id: str, part: Part, talkers: str = UNHEARD_TALKERS
) -> Audio:
    """`clean` in a condition, sample for sample. The utterance's `id` seeds the choice of noise.

    Each part has its own half of the noise. `talkers` is the corpus that babble is mixed from.
    """
    samples = clean.samples
    if condition.room:
        samples = reverberated(samples, _response(data, condition.room, clean.rate))
    samples = _filtered(samples, clean.rate, condition.microphone)
    if condition.noise:
        track = noise_track(data, condition.noise, part, clean.rate, talkers)
        start = np.random.default_rng(crc32(id.encode())).integers(len(track))
        noise = track.take(start + np.arange(len(samples)), mode="wrap")
        noise = _filtered(noise, clean.rate, condition.microphone)
        samples = with_noise(samples, noise, condition.snr_db, _speech_power(samples, clean))
    return Audio(samples, clean.rate)


@cache
def noise_track(data: Path, noise: str, part: Part, rate: int, talkers: str = UNHEARD_TALKERS) -> Samples:
    half = int(part == "test")
    if noise == BABBLE:
        return _babble(data / "speech" / talkers, half).resampled(rate).samples
    return np.array_split(read_audio(data / "noise" / f"{noise}.opus").resampled(rate).samples, 2)[half]


@cache
def _babble(corpus: Path, half: int) -> Audio:
    """Equally loud voices that never pause, from every other utterance of a corpus."""
    utterances, rng = read_corpus(corpus).utterances[half::2], np.random.default_rng(half)
    voices: dict[int, Samples] = {}
    track = np.zeros(_BABBLE_SECONDS * RATE, np.float32)
    for _ in range(_CROWD):
        start = 0
        while start < len(track):
            if (drawn := int(rng.integers(len(utterances)))) not in voices:
                voices[drawn] = _trimmed(utterances[drawn].recording.read().resampled(RATE))
            track[start : start + len(voices[drawn])] += voices[drawn][: len(track) - start]
            start += len(voices[drawn])
    return Audio(track, RATE)


def _trimmed(audio: Audio) -> Samples:
    """From the first speech to the last, at unit power."""
    shift = audio.rate // 100
    spoken = np.flatnonzero(detect_speech(audio, shift))
    samples = audio.samples[spoken[0] * shift : (spoken[-1] + 1) * shift] if len(spoken) else audio.samples
    return samples / np.float32(samples.std() + 1e-9)


@cache
def _response(data: Path, room: str, rate: int) -> Samples:
    """The direct sound comes first, so that the room delays nothing."""
    recorded = read_audio(data / "rooms" / f"{room}.flac").resampled(rate)
    response = echo_of(recorded.samples, rate) * np.float32(10 ** (-_DIRECT_TO_ECHO_DB / 20))
    response[0] = 1
    return response


def _filtered(samples: Samples, rate: int, response: tuple[tuple[float, float], ...]) -> Samples:
    """With no change of phase."""
    if not response:
        return samples
    size, (hz, db) = 1 << (len(samples) + rate // 10).bit_length(), np.array(response).T
    gains = 10 ** (np.interp(np.log1p(np.fft.rfftfreq(size, 1 / rate)), np.log1p(hz), db) / 20)
    return np.fft.irfft(np.fft.rfft(samples, size) * gains, size)[: len(samples)].astype(np.float32)


def _speech_power(samples: Samples, clean: Audio) -> float:
    """The mean square of `samples` wherever `clean` holds speech."""
    shift = clean.rate // 100
    speech = np.repeat(detect_speech(clean, shift), shift)
    return float(np.mean(np.square(samples[: len(speech)][speech] if speech.any() else samples)))
