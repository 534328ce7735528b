"""Estimating a user's noise and channel: from the pauses first, and then from all the aligned frames."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.acoustic.origin import cepstral_mean
from nevisa_fst.adaptation.combination import (
    Array,
    Environment,
    Mixer,
    origin_of,
    senone_cepstra,
    speech_shares,
    standard_points,
)
from nevisa_fst.audio import Audio
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features, FrontEnd

FEWEST_PAUSE_FRAMES = 20

_QUIETEST_SHARE = 0.1  # These frames stand for the noise where there are no pauses.
_STEPS = 8
_LONGEST_STEP = 1.0  # In the logarithm of any filter.
_CHANNEL_PRIOR_FRAMES = 50.0  # What it is worth that the user's channel is that of training, but for a gain.
_NOISE_PRIOR_FRAMES = 1.0


@dataclass(frozen=True)
class Heard:
    """The front end's frames of several utterances, end to end."""

    features: Features
    speech: NDArray[np.bool_]
    removed: Array
    """The average of the means that were subtracted."""

    @classmethod
    def of(cls, front_end: FrontEnd, recordings: Sequence[Audio]) -> "Heard":
        analyses = [front_end(audio) for audio in recordings]
        if not any(speech.any() for _, speech in analyses):
            raise NevisaError("the samples hold no speech, so there is nothing to adapt to")
        features, speech = map(np.concatenate, zip(*analyses, strict=True))
        if not front_end.subtract_mean:
            return cls(features, speech, np.zeros(front_end.mfcc.cepstra))
        means = [cepstral_mean(front_end, audio) for audio in recordings]
        return cls(features, speech, np.average(means, 0, [len(each.speech) for each in analyses]))


def aligned_pauses(acoustic: AcousticModel, senones: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The frames of fillers that are too far from any word for their deltas to see it."""
    words, reach = ~acoustic.hmms.is_filler[senones], acoustic.front_end.delta_reach
    return np.asarray(np.convolve(words, np.ones(2 * reach + 1))[reach : reach + len(words)] == 0)


def from_pauses(acoustic: AcousticModel, heard: Heard, pauses: NDArray[np.bool_]) -> Environment:
    """The noise is that of `pauses`, and the gain makes the model's speech as loud as the user's."""
    levels, cepstra = heard.features[:, 0], len(heard.removed)
    if pauses.sum() < FEWEST_PAUSE_FRAMES:
        pauses = levels <= np.quantile(levels, _QUIETEST_SHARE)
    noise = heard.features[pauses].astype(float)
    channel = origin_of(acoustic).mean.astype(float) * acoustic.front_end.subtract_mean
    modelled = speech_shares(acoustic) @ senone_cepstra(acoustic)[0][:, 0]
    channel[0] = levels[heard.speech].mean() + heard.removed[0] - modelled
    return Environment(
        channel, noise[:, :cepstra].mean(axis=0) + heard.removed, heard.removed, noise.var(axis=0)
    )


def refined(
    acoustic: AcousticModel, start: Environment, heard: Heard, senones: NDArray[np.intp]
) -> Environment:
    """Gauss-Newton steps on the channel and the noise, until each senone's noisy mean meets its frames.

    This leaves out of the noise what the model's silence already has: its own room, and the floor.
    """
    cepstra = len(start.noise)
    used, index, counts = np.unique(senones, return_inverse=True, return_counts=True)
    sums = np.column_stack([np.bincount(index, column) for column in heard.features[:, :cepstra].T])
    observed = sums / counts[:, None] + start.removed
    means, variances = (each[used] for each in senone_cepstra(acoustic))
    speech_points, noise_points = np.hsplit(standard_points(2 * cepstra), 2)
    speech = (means[:, None] + np.sqrt(variances[:, None]) * speech_points).astype(np.float32)
    noise = noise_points * np.sqrt(start.noise_variances[:cepstra])
    prior = np.outer([_CHANNEL_PRIOR_FRAMES, _NOISE_PRIOR_FRAMES], 1 / variances.mean(axis=0)).ravel()
    prior[0] = prior[cepstra]  # Nothing is known of the gain.

    now = start
    for _ in range(_STEPS):
        mixer = Mixer.of(acoustic, now)
        sounds = speech + now.channel.astype(np.float32), (noise + now.noise).astype(np.float32)
        mixed = mixer(sounds[0] @ mixer.inverse, sounds[1] @ mixer.inverse)
        noisy = mixed.logarithms @ mixer.cosines
        weights = counts[:, None] / (noisy.var(axis=1) + 0.01 * variances)
        slopes = np.hstack([(mixer.inverse * by.mean(axis=1)[:, None]) @ mixer.cosines for by in mixed[1:]])
        weighted = slopes * weights[:, None]
        moved = np.concatenate([now.channel - start.channel, now.noise - start.noise])
        pull = np.einsum("sij,sj->i", weighted, observed - noisy.mean(axis=1)) - prior * moved
        steps = np.linalg.solve((weighted @ slopes.mT).sum(axis=0) + np.diag(prior), pull).reshape(2, cepstra)
        steps /= np.maximum(1, np.abs(steps @ mixer.inverse).max(axis=1, keepdims=True) / _LONGEST_STEP)
        now = replace(now, channel=now.channel + steps[0], noise=now.noise + steps[1])
    return now
