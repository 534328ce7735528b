"""Parallel model combination, and PC-PMC, which works through CMS and PCA (Sameti et al. 2011)."""

from collections.abc import Sequence

import numpy as np

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.adaptation.combination import combine
from nevisa_fst.adaptation.environment import FEWEST_PAUSE_FRAMES, Heard, aligned_pauses, from_pauses, refined
from nevisa_fst.adaptation.evidence import aligned_frames, mixtures_of
from nevisa_fst.adaptation.samples import Sample
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model
from nevisa_fst.progress import log

_PASSES = 2


def pmc(model: Model, samples: Sequence[Sample]) -> AcousticModel:
    """Add the samples' noise to a model whose front end neither subtracts a mean nor projects."""
    if reason := pmc_obstacle(acoustic := mixtures_of(model, "PMC")):
        raise NevisaError(reason)
    return _in_noise(model, acoustic, samples)


def pc_pmc(model: Model, samples: Sequence[Sample]) -> AcousticModel:
    """Undo any PCA and mean subtraction, add the samples' noise, and do both again as the noise has them."""
    if reason := pc_pmc_obstacle(acoustic := mixtures_of(model, "PC-PMC")):
        raise NevisaError(reason)
    return _in_noise(model, acoustic, samples)


def pmc_obstacle(acoustic: AcousticModel) -> str | None:
    """Why `pmc` cannot adapt this model, if it cannot."""
    if reason := _obstacle(acoustic, "PMC"):
        return reason
    if acoustic.front_end.subtract_mean or acoustic.projection:
        step = "cepstral mean subtraction" if acoustic.front_end.subtract_mean else "PCA"
        return f"PMC cannot undo this model's {step}; use pc-pmc"
    return None


def pc_pmc_obstacle(acoustic: AcousticModel) -> str | None:
    """Why `pc_pmc` cannot adapt this model, if it cannot."""
    if reason := _obstacle(acoustic, "PC-PMC"):
        return reason
    if acoustic.front_end.subtract_mean and not acoustic.origin:
        return "PC-PMC needs the cepstral mean of the training speech, which this model lacks; train it again"
    return None


def _obstacle(acoustic: AcousticModel, method: str) -> str | None:
    if acoustic.front_end.divide_deviation:
        step = "variance normalisation"
    elif acoustic.front_end.root:
        step = "root cepstra"
    elif acoustic.front_end.energy_deltas:
        step = "lack of the zeroth cepstrum"
    elif acoustic.mapping or acoustic.transform:
        step = "feature mapping or fMLLR"
    elif acoustic.projection and not _principal(acoustic):
        step = "LDA or MLLT"
    else:
        return None
    return f"{method} cannot undo this model's {step}; use mllr or map"


def _principal(acoustic: AcousticModel) -> bool:
    """Whether the projection is the PCA that the origin completes."""
    origin, projection = acoustic.origin, acoustic.projection
    if not origin or not projection or projection.reach:
        return False
    return np.array_equal(projection.matrix, origin.axes[: projection.dimension])


def _in_noise(model: Model, clean: AcousticModel, samples: Sequence[Sample]) -> AcousticModel:
    """A clean model aligns noisy speech badly, so the first noise is that of the detector's pauses."""
    heard = Heard.of(clean.front_end, [sample.audio for sample in samples])
    noisy = combine(clean, from_pauses(clean, heard, ~heard.speech))
    for _ in range(_PASSES):
        frames = aligned_frames(model, noisy, samples)
        heard = Heard.of(clean.front_end, [each.sample.audio for each in frames])
        senones = np.concatenate([each.senones for each in frames])
        pauses = aligned_pauses(clean, senones)
        noisy = combine(clean, refined(clean, from_pauses(clean, heard, pauses), heard, senones))
    if pauses.sum() < FEWEST_PAUSE_FRAMES:
        log.warning("the samples have almost no pauses, so their quietest frames stand for the noise")
    return noisy
