"""Viterbi training of the syllables' HMMs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features
from nevisa_fst.progress import track
from nevisa_fst.syllables.chains import Chains
from nevisa_fst.syllables.model import SyllableModel
from nevisa_fst.syllables.settings import SyllableSettings
from nevisa_fst.syllables.takes import Take
from nevisa_fst.syllables.words import stretched
from nevisa_fst.training.mixtures import accumulate, flat_gmm, reestimate, split

# `reestimate` passes over a state of under three frames, but a syllable may have been said only once.
_FRAME_WEIGHT = 3.001

_Stretch = tuple[tuple[str, ...], Features]
"""Syllables, and the frames that they share."""


def train(takes: Sequence[Take], settings: SyllableSettings) -> SyllableModel:
    """Start from the envelope's cuts, made for each word's known number of syllables."""
    if not takes:
        raise NevisaError(
            "there is nothing to train on: no recording has both speech and a usable transcript"
        )
    stretches: list[_Stretch] = [
        ((syllable,), stretched(features, settings.states))
        for _, syllables, spoken in takes
        for syllable, features in zip(
            syllables, spoken.syllables(settings.envelope, len(syllables)), strict=True
        )
    ]
    syllables = tuple(sorted({syllable for take in takes for syllable in take.syllables}))
    senones = len(syllables) * settings.states
    flat = flat_gmm(senones, np.concatenate([features for _, features in stretches]))
    vocabulary = {take.text: take.syllables for take in takes}
    model = SyllableModel(settings, syllables, vocabulary, flat, np.full(senones, 0.5, np.float32))
    even = [model.senones(said)[np.arange(len(row)) * settings.states // len(row)] for said, row in stretches]
    model = _estimate(model, stretches, even)

    if settings.boundaries == "search":
        stretches = [(said, stretched(word.features, len(said) * settings.states)) for _, said, word in takes]
    for size in track(np.repeat(np.arange(settings.gaussians) + 1, settings.passes), "training"):
        alignments = _align(model, stretches)
        model = _estimate(replace(model, gmm=split(model.gmm, np.full(senones, size))), stretches, alignments)
    return model


def _align(model: SyllableModel, stretches: Sequence[_Stretch]) -> list[NDArray[np.intp]]:
    """Only a stretch's own senones are scored."""
    senones = {said: model.senones(said) for said in {said for said, _ in stretches}}
    chains = {said: Chains([np.arange(len(own))], model.staying[own]) for said, own in senones.items()}
    return [senones[said][chains[said].align(model.gmm.score(row, senones[said]))] for said, row in stretches]


def _estimate(
    model: SyllableModel, stretches: Sequence[_Stretch], alignments: Sequence[NDArray[np.intp]]
) -> SyllableModel:
    features, senones = np.concatenate([features for _, features in stretches]), np.concatenate(alignments)
    moments = accumulate(model.gmm, features, senones).moments
    gmm, counts = reestimate(model.gmm, _FRAME_WEIGHT * moments), moments[..., :1] + 1e-6
    pooled, prior = (counts * gmm.variances).sum(axis=(0, 1)) / counts.sum(), model.settings.variance_prior
    variances = (counts * gmm.variances + prior * pooled) / (counts + prior)

    entered = np.concatenate([model.senones(said) for said, _ in stretches])
    frames, visits = (np.bincount(row, minlength=len(model.staying)) for row in (senones, entered))
    staying = (frames - visits + 1) / (frames + 2)
    return replace(
        model, gmm=replace(gmm, variances=variances.astype(np.float32)), staying=staying.astype(np.float32)
    )
