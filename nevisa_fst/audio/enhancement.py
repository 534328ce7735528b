"""Speech enhancement: a gain on each bin of the short-time spectrum, from the noise heard in the pauses."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nevisa_fst.audio.signal import Audio, Samples
from nevisa_fst.audio.vad import Mask, detect_speech

Enhancement = Literal["none", "subtraction", "multiband", "wiener", "decision-directed"]

Power = NDArray[np.float64]
"""Frames × bins."""

_SHIFT_SECONDS = 0.016  # A frame is twice as long.
_GUARD_FRAMES = 3  # This near to speech, a pause may still hold its faint edges.
_FEWEST_PAUSE_FRAMES = 5
_NOISE_REACH = 30  # The noise is the mean of this many frames of pause on either side.
_FLOOR = 0.03  # The least share of a bin's power that is kept. Empty bins turn into musical noise.
_ENOUGH_DB = 20.0  # Noise is lowered no further below the speech in its bin, since models expect some.
_BAND_EDGES_HZ = (1000, 2000, 4000)
_MEMORY = 0.9  # Of the decision-directed estimate. The usual 0.98 blurs the onsets of phones.


def enhanced(audio: Audio, method: Enhancement) -> Audio:
    """Audio of the same length with less noise. It needs both speech and pauses, or nothing is changed."""
    check_enhancement(method)
    if method == "none" or not len(sounding := np.flatnonzero(audio.samples)):
        return audio
    # Padding of digital silence would lower the detector's floor, and make the noise look like speech.
    samples, span = audio.samples.copy(), slice(sounding[0], sounding[-1] + 1)
    samples[span] = _filtered(Audio(samples[span], audio.rate), _GAINS[method])
    return Audio(samples, audio.rate)


def _filtered(audio: Audio, gains: Callable[[Power, Power], Power]) -> Samples:
    shift = round(_SHIFT_SECONDS * audio.rate)
    speech = detect_speech(audio, shift)
    if not speech.any():
        return audio.samples
    # Frame t is centred on the start of the detector's frame t. The squares of the windows sum to one.
    window = np.sin(np.pi * (np.arange(2 * shift) + 0.5) / (2 * shift)).astype(np.float32)
    padded = np.pad(audio.samples, (shift, shift + -len(audio.samples) % shift))
    # NumPy stays in single precision only when it scales the transform. No gain depends on the scale.
    spectra = np.fft.rfft(sliding_window_view(padded, 2 * shift)[::shift] * window, norm="ortho")
    power = np.square(np.abs(spectra), dtype=np.float64)
    if (noise := track_noise(power, speech)) is None:
        return audio.samples
    wanted = power[: len(speech)][speech].mean(axis=0) * 10 ** (-_ENOUGH_DB / 10)
    floor = np.maximum(wanted / noise, _FLOOR)
    spectra *= np.sqrt(np.minimum(np.maximum(gains(power, noise), floor), 1))
    frames = np.fft.irfft(spectra, norm="ortho") * window
    samples = (frames[:-1, shift:] + frames[1:, :shift]).ravel()[: len(audio.samples)]
    return np.asarray(samples, np.float32)


def check_enhancement(name: str) -> None:
    if name != "none" and name not in _GAINS:
        raise ValueError(f"enhancement is {name!r}; choose from none, {', '.join(_GAINS)}")


def track_noise(power: Power, speech: Mask) -> Power | None:
    """The noise under each frame, from the pauses nearest to it; `None` if there are too few.

    Digital silence is no noise. The first frame and those beyond `speech` are padded, and do not count.
    """
    near = np.convolve(speech, np.ones(2 * _GUARD_FRAMES + 1))[_GUARD_FRAMES:][: len(speech)] > 0
    energy = power.sum(axis=1)
    pauses = np.flatnonzero(~near & (energy[: len(speech)] > 1e-10 * energy.max()))
    if len(pauses := pauses[pauses > 0]) < _FEWEST_PAUSE_FRAMES:
        return None
    totals = np.cumsum(np.pad(power[pauses], ((1, 0), (0, 0))), axis=0)
    place = np.searchsorted(pauses, np.arange(len(power)))
    first, last = np.maximum(place - _NOISE_REACH, 0), np.minimum(place + _NOISE_REACH, len(pauses))
    return np.asarray(
        np.maximum((totals[last] - totals[first]) / (last - first)[:, None], 1e-20 * energy.max())
    )


def _subtraction(power: Power, noise: Power) -> Power:
    """Boll (1979): the noise's magnitude is taken from each bin's. Like the rest, this is a gain on power."""
    return np.asarray((1 - np.sqrt(noise / np.maximum(_smoothed(power), noise))) ** 2)


def _multiband(power: Power, noise: Power) -> Power:
    """Over-subtraction (Berouti et al. 1979), more in bands where the SNR is low (Kamath and Loizou 2002)."""
    power, hertz = _smoothed(power), np.arange(power.shape[1]) / (2 * _SHIFT_SECONDS)
    starts, band = np.unique(np.digitize(hertz, _BAND_EDGES_HZ), return_index=True, return_inverse=True)[1:]
    ratio = np.add.reduceat(power, starts, axis=1) / np.add.reduceat(noise, starts, axis=1)
    factor = np.clip(4 - 0.15 * 10 * np.log10(ratio + 1e-10), 1, 4.75)
    return np.asarray(1 - factor[:, band] * noise / np.maximum(power, noise))


def _wiener(power: Power, noise: Power) -> Power:
    """The filter ξ / (1 + ξ), where the a priori SNR ξ is what the frame has above the noise."""
    return np.asarray((1 - noise / np.maximum(_smoothed(power), noise)) ** 2)


def _decision_directed(power: Power, noise: Power) -> Power:
    """Wiener's filter, with ξ mostly from the frame before as it was cleaned (Ephraim and Malah 1984)."""
    gains, cleaned = np.empty_like(power), np.zeros(power.shape[1])
    for frame, ratio in enumerate(power / noise):
        snr = _MEMORY * cleaned + (1 - _MEMORY) * np.maximum(ratio - 1, 0)
        gains[frame] = (snr / (1 + snr)) ** 2
        cleaned = np.maximum(gains[frame], _FLOOR) * ratio
    return gains


def _smoothed(power: Power) -> Power:
    """With its neighbours in time, since one frame's noise is far from its mean."""
    padded = np.pad(power, ((1, 1), (0, 0)), mode="edge")
    return (padded[:-2] + 2 * power + padded[2:]) / 4


_GAINS: dict[str, Callable[[Power, Power], Power]] = {
    "subtraction": _subtraction,
    "multiband": _multiband,
    "wiener": _wiener,
    "decision-directed": _decision_directed,
}
ENHANCEMENTS = tuple(_GAINS)
