"""Vocal tract length normalisation: the warp under which a speaker's aligned frames are likeliest."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, HybridModel
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.acoustic.fmllr import speech_only
from nevisa_fst.adaptation.samples import Sample, aligned, as_gmm
from nevisa_fst.audio import Audio
from nevisa_fst.errors import NevisaError
from nevisa_fst.features.warping import best_warp, log_volume
from nevisa_fst.model import Model

ENOUGH_SECONDS = 20.0
"""Of speech without its pauses. One number needs no more."""

_ALIGNMENTS = 2


class Spoken(NamedTuple):
    audio: Audio
    senones: NDArray[np.integer]
    """Of each frame; negative where it is not speech."""


def vtln(model: Model, samples: Sequence[Sample]) -> Acoustics:
    """One warp for all the samples. An alignment favours the warp that it was made with, so it is redone."""
    acoustic = model.acoustic
    for _ in range(_ALIGNMENTS):
        spoken, seconds = [], 0.0
        for each in aligned(replace(model, acoustic=acoustic), samples):
            spoken.append(Spoken(each.sample.audio, speech_only(acoustic.hmms, each.senones)))
            seconds += (spoken[-1].senones >= 0).sum() * acoustic.front_end.frame_seconds
            if seconds >= ENOUGH_SECONDS:
                break
        if not seconds:
            raise NevisaError("VTLN needs speech, and no sample could be aligned with its words")
        before, acoustic = acoustic.front_end, acoustic.warped(speaker_warp(acoustic, spoken))
        if acoustic.front_end == before:
            break
    return acoustic


def speaker_warp(acoustic: Acoustics, spoken: Sequence[Spoken]) -> float:
    """At least one frame must be speech."""
    senones = np.concatenate([each.senones for each in spoken])
    kept = senones >= 0
    return _WARP_BY_KIND[acoustic.kind](acoustic, [each.audio for each in spoken], kept, senones[kept])


def _mixture_warp(
    given: Acoustics, clips: Sequence[Audio], kept: NDArray[np.bool_], senones: NDArray[np.integer]
) -> float:
    acoustic = as_gmm(given, "VTLN by likelihood")
    heard, cepstra = [acoustic.front_end.heard(clip) for clip in clips], acoustic.front_end.mfcc.cepstra

    def fit(warp: float) -> float:
        front_end = acoustic.front_end.warped(warp)
        utterances = [front_end.features(*each) for each in heard]
        features = np.concatenate([acoustic.project(each) for each in utterances])[kept]
        jacobian = log_volume(np.concatenate(utterances)[kept, :cepstra])
        return float(acoustic.gmm.own_scores(features, senones).mean()) + jacobian

    return best_warp(fit)


def _network_warp(
    acoustic: Acoustics, clips: Sequence[Audio], kept: NDArray[np.bool_], senones: NDArray[np.integer]
) -> float:
    """A network's scores lack a constant in each frame, so each is taken as a share of the frame's total.

    That is a probability of the senone and no density of the frame, so it has no Jacobian.
    """

    def fit(warp: float) -> float:
        warped = acoustic.warped(warp)
        scores = warped.score(np.concatenate([warped.analyse(clip).features for clip in clips])[kept])
        scores -= scores.max(axis=1, keepdims=True)
        return float((scores[np.arange(len(scores)), senones] - np.log(np.exp(scores).sum(axis=1))).mean())

    return best_warp(fit)


_WARP_BY_KIND = {AcousticModel.kind: _mixture_warp, HybridModel.kind: _network_warp}
