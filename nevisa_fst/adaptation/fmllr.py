"""The adaptation method `fmllr`: one affine map for all of a speaker's frames."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.acoustic.fmllr import FmllrStatistics, speech_only
from nevisa_fst.adaptation.samples import Sample, aligned, as_gmm
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Affine
from nevisa_fst.model import Model
from nevisa_fst.progress import log

_FULL_FRAMES = 300  # Of speech, for a whole matrix,
_DIAGONAL_FRAMES = 50  # and for a scale on each feature.
_ALIGNMENTS = 3


def fmllr(model: Model, samples: Sequence[Sample]) -> Acoustics:
    """One transform for all the samples, which are aligned anew after each estimate.

    A speaker-adaptive model is left with its canonical mixtures alone, so it searches only once.
    """
    acoustic = as_gmm(model.acoustic, "fMLLR")
    hmms, gmm = acoustic.hmms, acoustic.canonical or acoustic.gmm
    plain = replace(acoustic, gmm=gmm, canonical=None, transform=None)
    features = {sample: plain.analyse(sample.audio).features for sample in samples}
    transform = acoustic.transform.matrix if acoustic.transform else None
    for _ in range(_ALIGNMENTS):
        paths = list(aligned(replace(model, acoustic=acoustic), samples))
        senones = speech_only(hmms, np.array([senone for path in paths for senone in path.senones], np.intp))
        if not (spoken := int((senones >= 0).sum())):
            raise NevisaError("fMLLR needs speech, and no sample could be aligned with its words")
        frames = np.concatenate([features[path.sample] for path in paths])
        statistics = FmllrStatistics.of_frames(gmm, frames, senones, transform)
        if spoken >= _FULL_FRAMES:
            transform = (statistics + FmllrStatistics.prior(hmms, gmm)).solve(transform)
        else:
            statistics += FmllrStatistics.prior(hmms, gmm, _DIAGONAL_FRAMES)
            transform = statistics.solve_diagonal(scaled=spoken >= _DIAGONAL_FRAMES)
        acoustic = replace(plain, transform=Affine(transform))
    if spoken < _FULL_FRAMES:
        log.warning(
            "fMLLR has %.1f s of speech and needs %.1f s for a full matrix, so it estimates only %s",
            spoken * acoustic.front_end.frame_seconds,
            _FULL_FRAMES * acoustic.front_end.frame_seconds,
            "a diagonal one" if spoken >= _DIAGONAL_FRAMES else "a bias",
        )
    return acoustic
