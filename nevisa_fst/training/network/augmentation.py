"""From labelled speech to one example for the network, distorted as no other is."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
import soxr
from numpy.typing import NDArray

from nevisa_fst.acoustic.front_ends import NetworkFrontEnd
from nevisa_fst.audio import Audio, Samples
from nevisa_fst.audio.distortion import reverberated, through_codec, with_noise
from nevisa_fst.audio.enhancement import enhanced
from nevisa_fst.features import Features
from nevisa_fst.training.network.labelled import Clip, LabelledSpeech
from nevisa_fst.training.network.settings import Augmentation
from nevisa_fst.training.network.surroundings import Surroundings

Value = TypeVar("Value", bound=np.generic)

_SNR_DB, _CROWD_SNR_DB = (5.0, 35.0), (4.0, 16.0)
_DIRECT_TO_ECHO_DB = (0.0, 18.0)
_TELEPHONE_RATE = 8000
_TELEPHONE_CODECS = (("WAV", "ULAW"), ("WAV", "ALAW"), ("WAV", "GSM610"))
_WIDE_CODECS = (("OGG", "VORBIS"), ("WAV", "IMA_ADPCM"))
_SLOWEST_WORD = 1.8  # A word said alone lasts this much longer than in a sentence, at most,
_SLOWEST_END, _END_PHONES = 3.0, 2  # and its last phones this much longer again,
_LONGEST_PHONE_SECONDS = 0.36  # but none is drawn out beyond this.
_FADE_DB = 24.0
_HURRIED = (0.6, 0.85)
_RIPPLE_DB = np.array([5.0, 3.5, 2.5, 2.0, 1.5, 1.5])  # A channel's deviation, in ever finer cosines.
_WIDEST_MASK = 0.13  # Of the filters.
_LONGEST_MASK, _SPECTRA_A_MASK = 6, 100
_WANDER_DB, _SPECTRA_A_SYLLABLE = 4.5, 15
_CONTRAST = (0.85, 1.25)
_SUPPRESSED, _GATED = 0.5, 0.15  # Of the clips with other dynamics.
_LONGEST_WINDOW_SECONDS = 0.1
_JUMPS = 0.4  # Of the phones of a spliced clip.
_NOISE_ALONE = 0.03  # The share of clips with no speech, where noise is on.


class Example(NamedTuple):
    features: Features
    phones: NDArray[np.intp]
    bounds: NDArray[np.intp]
    """Phone i has the frames from `bounds[i]` up to `bounds[i + 1]`, and at least one."""


@dataclass(frozen=True)
class Augmenter:
    settings: Augmentation
    front_end: NetworkFrontEnd
    surroundings: Surroundings

    def example(self, speech: LabelledSpeech, rng: np.random.Generator) -> Example:
        alone = rng.random() < self.settings.single_words
        return self.distorted(speech.word(rng) if alone else speech.sentence(rng), alone, rng)

    def distorted(self, clip: Clip, alone: bool, rng: np.random.Generator) -> Example:
        """A word that is `alone` is also slowed. Now and then noise takes the place of the clip."""
        settings, front_end = self.settings, self.front_end
        if settings.noise and rng.random() < _NOISE_ALONE:
            noise = self.surroundings.noise(len(clip.samples), rng)
            clip = Clip(noise, np.zeros(1, np.intp), np.array([0.0, 1.0]))

        warped = _warped(front_end, round(_factor(settings.vocal_tract, rng), 2))
        samples, least = self._recorded(clip, rng), round(_LONGEST_WINDOW_SECONDS * front_end.sample_rate)
        spectrum = warped.spectrum(samples)
        if not len(spectrum):
            spectrum = warped.spectrum(np.pad(samples, (0, least)))
        if rng.random() < settings.channel:
            spectrum *= _channel(spectrum.shape[1], rng)
        if rng.random() < settings.dynamics:
            spectrum = _other_dynamics(spectrum, rng)
            if rng.random() < _GATED:
                _gate(spectrum, clip, rng)
        phones, bounds = clip.phones, clip.bounds
        if not alone and rng.random() < settings.splicing:
            spectrum, phones, bounds = spliced(spectrum, phones, bounds, rng)
        if alone:
            longest = _LONGEST_PHONE_SECONDS * front_end.stack / front_end.frame_seconds
            spectrum, bounds = said_alone(spectrum, phones, bounds, longest, rng)
        stretch = _factor(settings.tempo, rng)
        if settings.haste and not alone and rng.random() < settings.haste:
            stretch = rng.uniform(*_HURRIED)
        frames = max(round(stretch * len(spectrum) / front_end.stack), len(phones))
        spectra = front_end.normalised(stretched(spectrum, frames * front_end.stack))
        if rng.random() < settings.masking:
            _mask(spectra, rng)
        return Example(front_end.stacked(spectra), phones, frame_bounds(bounds, frames))

    def _recorded(self, clip: Clip, rng: np.random.Generator) -> Samples:
        """The clip as another speaker, room and line would deliver it."""
        settings, samples, rate = self.settings, clip.samples, self.front_end.sample_rate
        if settings.speed:
            samples = soxr.resample(samples, _factor(settings.speed, rng) * rate, rate, "QQ")
        if rng.random() < settings.room:
            samples = reverberated(samples, self.surroundings.room(rng.uniform(*_DIRECT_TO_ECHO_DB), rng))
        crowded = bool(settings.crowd) and rng.random() < settings.crowd
        if crowded or rng.random() < settings.noise:
            spoken = max(float(np.diff(clip.bounds) @ (clip.phones > 0)), 0.05) * len(samples)
            noise = self.surroundings.noise(len(samples), rng, babble=crowded)
            snr_db = rng.uniform(*_CROWD_SNR_DB if crowded else _SNR_DB)
            samples = with_noise(samples, noise, snr_db, float(samples @ samples) / spoken)
        audio, narrow = Audio(samples, rate), rng.random() < settings.telephone
        if narrow:
            audio = audio.resampled(_TELEPHONE_RATE)
        if rng.random() < settings.codec * (2 if narrow else 0.5):
            codecs = _TELEPHONE_CODECS if narrow else _WIDE_CODECS
            audio = through_codec(audio, *codecs[rng.integers(len(codecs))])
        return enhanced(audio.resampled(rate), self.front_end.enhancement).samples


def spliced(
    spectrum: NDArray[Value], phones: NDArray[np.intp], shares: NDArray[np.float64], rng: np.random.Generator
) -> tuple[NDArray[Value], NDArray[np.intp], NDArray[np.float64]]:
    """A random walk through a clip. Each phone still follows one that it really followed."""
    if len(phones) > len(spectrum):
        return spectrum, phones, shares
    bounds = frame_bounds(shares, len(spectrum))
    middles, pieces, walked, index = (bounds[:-1] + bounds[1:] + 1) // 2, [], list[int](), 0
    while index < len(phones):
        twin, may_jump = index, phones[index] and len(walked) < len(phones)
        if may_jump and rng.random() < _JUMPS:
            twin = int(rng.choice(np.flatnonzero(phones == phones[index])))
        pieces.append(np.r_[bounds[index] : middles[index], middles[twin] : bounds[twin + 1]])
        walked.append(phones[index])
        index = twin + 1
    ends = np.cumsum([0, *map(len, pieces)])
    return spectrum[np.concatenate(pieces)], np.array(walked), ends / ends[-1]


def said_alone(
    spectrum: Features,
    phones: NDArray[np.intp],
    shares: NDArray[np.float64],
    longest: float,
    rng: np.random.Generator,
) -> tuple[Features, NDArray[np.float64]]:
    """A word from a sentence, as it is before a pause: slower, with its end drawn out and dying away.

    Of the last phones the longest, which is mostly the vowel, grows most. `longest` is in spectra.
    """
    if not len(end := np.flatnonzero(phones)[-_END_PHONES:]):
        return spectrum, shares
    old = np.diff(shares) * len(spectrum)
    new = old * np.where(phones > 0, rng.uniform(1, _SLOWEST_WORD), 1)
    new[end] *= rng.uniform(1, _SLOWEST_END) ** (old[end] / old[end].max())
    edges = np.cumsum([0, *np.maximum(old, np.minimum(new, longest))])
    times = np.arange(round(edges[-1])) + 0.5
    slowed = spectrum[
        np.minimum(np.interp(times, edges, shares) * len(spectrum), len(spectrum) - 1).astype(int)
    ]
    last = edges[end[-1] : end[-1] + 2]
    decibels = np.interp(times, last, [0, -rng.uniform(0, _FADE_DB)], right=0)
    background = np.minimum(slowed, np.sort(spectrum, axis=0)[len(spectrum) // 6])
    faded = background + (slowed - background) * (10 ** (decibels[:, None] / 10)).astype(np.float32)
    return faded, edges / edges[-1]


def frame_bounds(shares: NDArray[np.float64], frames: int) -> NDArray[np.intp]:
    """The nearest frames to the bounds of a clip's phones, moved so that each phone has one."""
    rank = np.arange(len(shares))
    spare = np.maximum.accumulate(np.round(shares * frames).astype(np.intp) - rank)
    return np.asarray(np.minimum(spare, frames - rank[-1]) + rank)


def _factor(most: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(-most, most)))


@cache
def _warped(front_end: NetworkFrontEnd, warp: float) -> NetworkFrontEnd:
    """Kept, since its filters take a while to make."""
    return front_end.warped(warp)


def _channel(filters: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """The power gains of a smooth random filter. Some also lose the bass, as telephones do, or the treble."""
    place = np.linspace(0, 1, filters)
    decibels = rng.normal(0, _RIPPLE_DB) @ np.cos(np.pi * np.outer(np.arange(len(_RIPPLE_DB)) + 1, place))
    bass, treble = rng.uniform(-0.25, 0.16), rng.uniform(0.65, 2.0)
    decibels -= 200 * (np.maximum(bass - place, 0) + np.maximum(place - treble, 0))
    return np.asarray(10 ** (decibels / 10), np.float32)


def _other_dynamics(spectrum: Features, rng: np.random.Generator) -> Features:
    """Adding noise only makes a recording worse. This also makes it cleaner, and some syllables faint."""
    if rng.random() < _SUPPRESSED:
        noise = np.sort(spectrum, axis=0)[len(spectrum) // 6]
        spectrum = np.maximum(spectrum - rng.uniform(1, 4) * noise, 10 ** rng.uniform(-2, -0.7) * spectrum)
    knots = rng.normal(0, _WANDER_DB, 2 + len(spectrum) // _SPECTRA_A_SYLLABLE)
    decibels = np.interp(np.linspace(0, len(knots) - 1, len(spectrum)), np.arange(len(knots)), knots)
    gains = (10 ** (decibels[:, None] / 10) / (spectrum.mean() + 1e-20)).astype(np.float32)
    return np.asarray((spectrum * gains) ** rng.uniform(*_CONTRAST), np.float32)


def _gate(spectrum: Features, clip: Clip, rng: np.random.Generator) -> None:
    """Mute part of the first and last pause, as recorders do while they start and editors do after."""
    before, after = (np.diff(clip.bounds) * (clip.phones == 0))[[0, -1]] * rng.random(2) * len(spectrum)
    spectrum[: int(before)] = spectrum[len(spectrum) - int(after) :] = 0


def stretched(spectrum: NDArray[Value], length: int) -> NDArray[Value]:
    return spectrum[np.arange(length) * len(spectrum) // length]


def _mask(spectra: Features, rng: np.random.Generator) -> None:
    """Flatten two bands, and a short stretch in about each second (Park et al. 2019)."""
    frames, filters = spectra.shape
    for _ in range(2):
        start = rng.integers(filters)
        band = spectra[:, start : start + 1 + rng.integers(max(1, round(_WIDEST_MASK * filters)))]
        band[:] = band.mean()
    for start in rng.integers(frames, size=rng.poisson(frames / _SPECTRA_A_MASK)):
        spectra[start : start + 1 + rng.integers(_LONGEST_MASK)] = 0
