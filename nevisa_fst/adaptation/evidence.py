"""What the methods that change mixtures share: the mixtures to start from, and what samples say of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.acoustic.gmm import quadratic
from nevisa_fst.adaptation.samples import Aligned, Sample, aligned, as_gmm
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model

_FRAMES_A_BLOCK = 1024


def mixtures_of(model: Model, method: str) -> AcousticModel:
    """The model without any canonical mixtures, which recognition would prefer to the adapted ones."""
    return replace(as_gmm(model.acoustic, method), canonical=None)


def aligned_frames(model: Model, acoustic: AcousticModel, samples: Sequence[Sample]) -> list[Aligned]:
    """The samples as `acoustic` aligns them: at least one."""
    if found := list(aligned(replace(model, acoustic=acoustic), samples)):
        return found
    raise NevisaError("no sample could be aligned with its words, so there is nothing to adapt to")


def sum_moments(gmm: Gmm, utterances: Iterable[Aligned]) -> NDArray[np.float64]:
    """Senones × components × terms: each Gaussian's occupancy, and its sums of frames and their squares."""
    moments = np.zeros((*gmm.weights.shape, 1 + 2 * gmm.means.shape[2]))
    for utterance in utterances:
        for start in range(0, len(utterance.senones), _FRAMES_A_BLOCK):
            block = slice(start, start + _FRAMES_A_BLOCK)
            frames, senones = utterance.features[block], utterance.senones[block]
            shares = gmm.posteriors(frames, senones) * (gmm.weights[senones] > 0)
            np.add.at(moments, senones, shares[..., None] * quadratic(frames)[:, None].astype(float))
    return moments
