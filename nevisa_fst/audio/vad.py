"""Voice activity detection from energy and zero-crossing rate (Rabiner and Sambur 1975)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio.signal import Audio, Samples

Mask = NDArray[np.bool_]

_FRAMES_A_BLOCK = 6000
_FINE_WINDOW_SECONDS, _FINE_BINS = 0.064, slice(19, 218)  # The telephone's band, from 300 to 3,400 Hz.
_DIGITAL_SILENCE = 1e-12  # As a share of the power of the largest sample.


@dataclass(frozen=True)
class VadSettings:
    """Levels are in dB above the noise floor, so the recording's gain does not matter."""

    onset_db: float = 7.0
    """A stretch is speech if it stays this loud for `shortest_ms`."""
    sustain_db: float = 3.0
    """It lasts while it stays this loud."""
    range_db: float = 45.0
    """The floor is taken to be at most this far below the peak: digital silence is no noise floor."""
    shortest_ms: float = 50.0
    fricative_ms: float = 250.0
    """How far a high zero-crossing rate can extend a stretch at either end."""


def detect_speech(audio: Audio, frame_shift: int, settings: VadSettings | None = None) -> Mask:
    """Whether each whole frame of `frame_shift` samples holds speech."""
    frames = audio.samples[: len(audio.samples) // frame_shift * frame_shift].reshape(-1, frame_shift)
    if len(frames) < 3 or frames.size < audio.rate // 100:
        return np.zeros(len(frames), bool)
    blocks = np.array_split(frames, 1 + len(frames) // _FRAMES_A_BLOCK)
    measures = np.concatenate([measure(block, audio.rate) for block in blocks], axis=1)
    peak = max(float(frames.max()), -float(frames.min()))
    return speech_of(measures, peak, 1000 * frame_shift / audio.rate, settings or VadSettings())


def speech_of(measures: NDArray[np.float64], peak: float, frame_ms: float, settings: VadSettings) -> Mask:
    """From what `measure` gives, and the largest sample."""
    (power, crossings), shortest = measures, max(1, round(settings.shortest_ms / frame_ms))
    if len(power) < max(shortest, 3):
        return np.zeros(len(power), bool)
    faintest = _DIGITAL_SILENCE * max(peak, 1e-30) ** 2
    level = 10 * np.log10(np.maximum(_smoothed(power), faintest))
    # Padding of digital silence would make any steady noise beside it look loud.
    sounding = level[power > faintest]
    if len(sounding) < shortest:
        return np.zeros(len(power), bool)
    floor = max(_quantile(sounding, 0.05), _quantile(sounding, 0.98) - settings.range_db)

    loud = 10 * np.log10(np.maximum(power, faintest)) > floor + settings.onset_db
    onsets = np.convolve(loud, np.ones(shortest), "same") > shortest - 0.5
    speech = _runs_touching(level > floor + settings.sustain_db, onsets)
    if speech.all() or not speech.any():
        return speech

    # Weak fricatives hide in the noise's energy, but cross zero more often than it does.
    crossings = _smoothed(crossings)
    background = _quantile(crossings[~speech], 0.5)
    spread = 1.48 * _quantile(np.abs(crossings[~speech] - background), 0.5)
    reach = round(settings.fricative_ms / frame_ms)
    near = np.convolve(speech, np.ones(2 * reach + 1))[reach : reach + len(speech)] > 0
    return _runs_touching(speech | near & (crossings > background + 3 * spread), speech)


def measure(frames: Samples, rate: int) -> NDArray[np.float64]:
    """Power and zero-crossing rate, 2 × frames, once a 3 ms moving average has taken out hum and offset."""
    samples = frames.ravel().astype(np.float64)
    half = round(0.0015 * rate)
    before, after = (
        2 * samples[0] - samples[half + 1 : 0 : -1],
        2 * samples[-1] - samples[-2 : -half - 2 : -1],
    )
    sums = np.cumsum(np.concatenate([before, samples, after]))
    passed = (samples - (sums[2 * half + 1 :] - sums[: len(samples)]) / (2 * half + 1)).reshape(frames.shape)
    positive = passed > 0
    return np.array([np.mean(passed**2, axis=1), np.mean(positive[:, 1:] != positive[:, :-1], axis=1)])


def steadiness(audio: Audio) -> float:
    """How alike the fine spectrum is to that of 50 ms before, from 0 to 1, in the typical loud frame.

    A tone or a note holds its pitch, and a voice glides.
    """
    size, hop = round(_FINE_WINDOW_SECONDS * audio.rate), audio.rate // 40
    if len(audio.samples) < size + 2 * hop:
        return 0.0
    frames = np.lib.stride_tricks.sliding_window_view(audio.samples, size)[::hop] * np.hanning(size)
    spectra = np.abs(np.fft.rfft(frames)[:, _FINE_BINS])
    norms = np.linalg.norm(spectra, axis=1) + 1e-30
    weights = norms[2:] * norms[:-2]
    alike = np.sum(spectra[2:] * spectra[:-2], axis=1) / weights
    return float(np.median(alike[weights >= 0.1 * weights.max()]))


def _smoothed(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.convolve(np.concatenate([values[:1], values, values[-1:]]), np.ones(3) / 3, "valid")


def _quantile(values: NDArray[np.float64], share: float) -> float:
    """As `np.quantile`, whose overhead would be most of what a live stream costs."""
    ordered, (below, part) = np.sort(values), divmod(share * (len(values) - 1), 1)
    low, high = ordered.item(int(below)), ordered.item(min(int(below) + 1, len(values) - 1))
    return low + part * (high - low)


def _runs_touching(runs: Mask, seeds: Mask) -> Mask:
    """The unbroken stretches of `runs` that hold a seed."""
    number = np.cumsum(~runs)
    seeded = np.zeros(len(runs) + 1, bool)
    seeded[number[runs & seeds]] = True
    return runs & seeded[number]
