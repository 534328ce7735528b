"""Maximum a posteriori estimation of the mixtures (Gauvain and Lee 1994), with the model as the prior."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.adaptation.evidence import aligned_frames, mixtures_of, sum_moments
from nevisa_fst.adaptation.samples import Sample
from nevisa_fst.model import Model

_PASSES = 2
_VARIANCE_FLOOR = 0.1  # As a share of the prior's.


@dataclass(frozen=True)
class MapSettings:
    """How many frames the prior is worth: of a Gaussian, or for weights of a senone. Infinity fixes them."""

    mean_frames: float = 10.0
    variance_frames: float = 50.0
    weight_frames: float = 50.0

    def __post_init__(self) -> None:
        if not all(frames > 0 for frames in vars(self).values()):
            raise ValueError("the prior must be worth more than 0 frames")


def map_adaptation(
    model: Model, samples: Sequence[Sample], settings: MapSettings | None = None
) -> AcousticModel:
    """Move each Gaussian that was heard towards its frames. Each pass aligns anew, and keeps the prior."""
    given = acoustic = mixtures_of(model, "MAP")
    for _ in range(_PASSES):
        moments = sum_moments(acoustic.gmm, aligned_frames(model, acoustic, samples))
        acoustic = replace(given, gmm=estimate_map(given.gmm, moments, settings))
    return acoustic


def estimate_map(prior: Gmm, moments: NDArray[np.float64], settings: MapSettings | None = None) -> Gmm:
    """`moments` is senones × components × terms: an occupancy, a sum of frames, and a sum of squares."""
    settings = settings or MapSettings()
    occupancy, (sums, squares) = moments[..., :1], np.split(moments[..., 1:], 2, axis=-1)
    shift = (sums - occupancy * prior.means) / (occupancy + settings.mean_frames)
    means = prior.means + shift
    scatter = squares - 2 * sums * means + occupancy * means**2
    if math.isfinite(settings.mean_frames):
        scatter += settings.mean_frames * shift**2
    change = (scatter - occupancy * prior.variances) / (occupancy + settings.variance_frames)
    variances = np.maximum(prior.variances + change, _VARIANCE_FLOOR * prior.variances)
    frames = occupancy.sum(axis=1)
    weights = prior.weights + (occupancy[..., 0] - frames * prior.weights) / (frames + settings.weight_frames)
    return Gmm(*(array.astype(np.float32) for array in (weights, means, variances)))
