"""Al-Diri's adaptation: a network that turns distorted frames into clean ones, learned from paired speech."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.adaptation.regression import MappingSettings, fit_map
from nevisa_fst.adaptation.samples import Sample, as_gmm
from nevisa_fst.audio import Audio, Samples
from nevisa_fst.audio.pairs import added_noise, in_step
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features
from nevisa_fst.model import Model
from nevisa_fst.progress import log

MOST_DELAY_SECONDS = 0.5

_FEWEST_SECONDS = 2.0
_AMPLE_SECONDS = 600.0  # No copies are made beyond this much speech.
_WARPS = 0.9, 1.1


def mapping(model: Model, samples: Sequence[Sample], settings: MappingSettings | None = None) -> Acoustics:
    """It needs no words. An earlier mapping or fMLLR transform is dropped, since it was for other frames."""
    given = as_gmm(model.acoustic, "mapping")
    plain = replace(given, mapping=None, transform=None)
    rate = plain.front_end.mfcc.sample_rate
    pairs = [_in_step(sample, sample.clean, rate) for sample in samples if sample.clean]
    if not pairs:
        raise NevisaError("mapping learns from pairs, and no sample has a clean recording of the same speech")
    if (seconds := sum(clean.seconds for _, clean in pairs)) < _FEWEST_SECONDS:
        raise NevisaError(f"mapping needs {_FEWEST_SECONDS:g} s of paired speech, and has {seconds:.1f} s")
    if len(pairs) < len(samples):
        log.warning("mapping leaves out %d samples that have no clean recording", len(samples) - len(pairs))
    if given.transform:
        log.warning("mapping drops the earlier fMLLR transform; to keep both, put fmllr after it")
    settings = settings or MappingSettings()
    frames = [
        (plain.analyse(distorted).features, plain.analyse(clean).features) for distorted, clean in pairs
    ]
    if not any(len(clean) for _, clean in frames):
        raise NevisaError("mapping needs paired speech, and every sample is shorter than a frame")
    frames += _copies(plain, pairs, min(settings.copies, int(_AMPLE_SECONDS / seconds)), settings.seed)
    return replace(plain, mapping=fit_map(frames, settings))


def gain(clean: float, distorted: float, adapted: float) -> float:
    """The share of the lost accuracy that was won back: the paper's equations 5 and 6.

    Error rates give the same share as accuracies.
    """
    if clean == distorted:
        raise NevisaError("the distortion lost no accuracy, so there is no gain to measure")
    return (adapted - distorted) / (clean - distorted)


def _in_step(sample: Sample, clean: Audio, rate: int) -> tuple[Audio, Audio]:
    if abs(sample.audio.seconds - clean.seconds) > 2 * MOST_DELAY_SECONDS:
        raise NevisaError(
            f"{sample.id}: lasts {sample.audio.seconds:.1f} s and its clean recording "
            f"{clean.seconds:.1f} s; a pair must be the same speech, recorded at once"
        )
    return in_step(sample.audio.resampled(rate), clean, MOST_DELAY_SECONDS)


def _copies(
    acoustic: AcousticModel, pairs: Sequence[tuple[Audio, Audio]], count: int, seed: int
) -> Iterator[tuple[Features, Features]]:
    """The frames of more pairs: both sides are warped alike, and additive noise is moved in time."""
    rng, noises = np.random.default_rng(seed), added_noise(pairs) if count else None
    for number, (distorted, clean) in enumerate(pairs):
        heard_clean = acoustic.front_end.heard(clean)
        for _ in range(count):
            samples = distorted.samples
            if noises:
                samples = (
                    samples - noises[number] + _like(noises[number], noises[rng.integers(len(noises))], rng)
                )
            front_end = acoustic.front_end.warped(float(rng.uniform(*_WARPS)))
            yield (
                acoustic.project(front_end(Audio(samples, distorted.rate)).features),
                acoustic.project(front_end.features(*heard_clean)),
            )


def _like(own: Samples, other: Samples, rng: np.random.Generator) -> Samples:
    """A stretch of the other noise, as long and as loud as this one."""
    if not other.any():
        return own
    stretch = np.resize(np.roll(other, rng.integers(len(other))), len(own))
    return stretch * np.float32(np.linalg.norm(own) / (np.linalg.norm(stretch) + 1e-20))
