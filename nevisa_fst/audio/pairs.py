"""Two recordings of the same sound: the delay between them, and the noise that only one holds."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nevisa_fst.audio.distortion import reverberated
from nevisa_fst.audio.signal import Audio, Samples
from nevisa_fst.audio.vad import detect_speech

_FILTER_SECONDS = 0.256
_MOST_RISE = 2.0  # Of the noise's power, from pauses to speech.


def in_step(audio: Audio, reference: Audio, most_seconds: float) -> tuple[Audio, Audio]:
    """The stretch that both hold, at the rate of `audio`.

    The delay is the peak of their whitened cross-correlation (Knapp and Carter 1976), which neither echoes
    nor a reversed polarity move.
    """
    ours, theirs = audio.samples, reference.resampled(audio.rate).samples
    most = round(most_seconds * audio.rate)
    size = 1 << (max(len(ours), len(theirs)) + most).bit_length()
    cross = np.fft.rfft(ours, size) * np.fft.rfft(theirs, size).conj()
    # Bands that one recording lacks hold only rounding error, which must not be raised with the rest.
    correlation = np.fft.irfft(cross / (np.abs(cross) + 0.01 * np.abs(cross).mean() + 1e-30), size)
    lags = np.roll(np.arange(-most, most + 1), -most)  # From 0, which silence gets.
    delay = int(lags[np.abs(correlation[lags]).argmax()])
    ours, theirs = ours[max(delay, 0) :], theirs[max(-delay, 0) :]
    return Audio(ours[: len(theirs)], audio.rate), Audio(theirs[: len(ours)], audio.rate)


def added_noise(pairs: Sequence[tuple[Audio, Audio]]) -> list[Samples] | None:
    """What each distorted recording holds besides its clean one, as one fixed filter passes that.

    The pairs are in step and of one rate. The result is `None` if it is louder in speech than in pauses,
    as echoes and clipping are, for then it belongs to the speech.
    """
    size = round(_FILTER_SECONDS * pairs[0][0].rate)
    distorted, clean = (
        np.concatenate([audio.samples for audio in side]) for side in zip(*pairs, strict=True)
    )
    if len(clean) < size:
        return None
    heard, said = (
        np.fft.rfft(sliding_window_view(samples, size)[:: size // 2] * np.hanning(size))
        for samples in (distorted, clean)
    )
    power = (np.abs(said) ** 2).sum(axis=0)
    channel = (heard * said.conj()).sum(axis=0) / (power + 1e-9 * power.mean() + 1e-30)
    lead = size // 8  # The filter may begin a little before its peak.
    response = np.roll(np.fft.irfft(channel, size), lead).astype(np.float32)
    noise = distorted - reverberated(np.pad(clean, (0, lead)), response)[lead:]

    shift = pairs[0][0].rate // 100
    speech = detect_speech(Audio(clean, pairs[0][0].rate), shift)
    levels = np.mean(noise[: len(speech) * shift].reshape(-1, shift) ** 2, axis=1)
    if speech.all() or not speech.any() or levels[speech].mean() > _MOST_RISE * levels[~speech].mean():
        return None
    return np.split(noise, np.cumsum([len(audio.samples) for audio, _ in pairs])[:-1])
