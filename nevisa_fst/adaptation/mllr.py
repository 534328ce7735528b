"""Maximum-likelihood linear regression of means and variances (Gales and Woodland 1996), by classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.adaptation.evidence import aligned_frames, mixtures_of, sum_moments
from nevisa_fst.adaptation.samples import Sample
from nevisa_fst.model import Model
from nevisa_fst.progress import log

Floats = NDArray[np.float64]

RegressionClass = NDArray[np.bool_]
"""Senones × components: the Gaussians that may share a transform."""

_PASSES = 3
_ITERATIONS = 2  # On each pass's alignment.
_LEAVES = 16
_FULL, _DIAGONAL, _BIAS, _NOTHING = "a full matrix", "a diagonal matrix", "a bias", "no change"
_SCALE_LIMITS = 0.1, 10.0
_SPLITTING_ITERATIONS = 10
_GAUSSIANS_AN_UNKNOWN = 2  # However many frames they have, few Gaussians say little of where the rest go.


@dataclass(frozen=True)
class MllrSettings:
    """The fewest frames for each form of transform. Only the global one may be less than a full matrix."""

    full_frames: float = 1000.0
    diagonal_frames: float = 200.0
    bias_frames: float = 30.0
    variance_frames: float = 200.0
    prior_frames: float = 0.0
    """Each matrix is drawn to the identity by this many frames, spread over the means of its class."""


_FOR_A_SPEAKER = MllrSettings(full_frames=300.0, prior_frames=1000.0)


@dataclass(frozen=True)
class Mllr:
    transforms: Floats
    """Transforms × dimensions × (1 + dimensions): each is [b A], and moves a mean μ to Aμ + b."""
    choice: NDArray[np.intp]
    """Senones × components: the transform of each Gaussian."""

    def __call__(self, gmm: Gmm) -> Gmm:
        """The mixtures that this was estimated for, with their means moved."""
        means = gmm.means.copy()
        for number, transform in enumerate(self.transforms):
            members = self.choice == number
            means[members] = gmm.means[members] @ transform[:, 1:].T + transform[:, 0]
        return replace(gmm, means=means)


def mllr(model: Model, samples: Sequence[Sample], settings: MllrSettings | None = None) -> AcousticModel:
    """Move the means and scale the variances. Each pass aligns anew, and transforms the given mixtures."""
    given, settings = mixtures_of(model, "MLLR"), settings or _FOR_A_SPEAKER
    classes = regression_tree(given.gmm, _LEAVES, given.hmms.is_filler)
    gmm = given.gmm
    for _ in range(_PASSES):
        frames = aligned_frames(model, replace(given, gmm=gmm), samples)
        for _ in range(_ITERATIONS):
            moments = sum_moments(gmm, frames)
            # The means' regression is weighted by the newest variances.
            start = replace(gmm, means=given.gmm.means)
            means = estimate_mllr(start, moments, classes, settings)(start).means
            gmm = scale_variances(replace(given.gmm, means=means), moments, classes, settings)
    if (form := _Evidence.of(given.gmm, moments, given.gmm.weights > 0).form(settings)) != _FULL:
        seconds = moments[..., 0].sum() * given.front_end.frame_seconds
        log.warning("%.1f s of audio is too little for full MLLR, so it falls back to %s", seconds, form)
    return replace(given, gmm=gmm)


def scale_variances(
    gmm: Gmm, moments: Floats, classes: Sequence[RegressionClass] = (), settings: MllrSettings | None = None
) -> Gmm:
    """The likeliest diagonal transform of the variances, about the means that `gmm` has.

    `moments` holds occupancies, sums and sums of squares. A Gaussian takes the last of its classes that has
    frames enough, or else the transform of all Gaussians, or else none.
    """
    occupancy, (sums, squares) = moments[..., :1], np.split(moments[..., 1:], 2, axis=-1)
    means, variances = gmm.means.astype(float), gmm.variances.copy()
    errors = (squares - 2 * sums * means + occupancy * means**2) / gmm.variances
    for members in (gmm.weights > 0, *classes):
        if (frames := occupancy[members].sum()) >= max((settings or MllrSettings()).variance_frames, 1):
            scales = np.clip(errors[members].sum(axis=0) / frames, *_SCALE_LIMITS)
            variances[members] = scales * gmm.variances[members]
    return replace(gmm, variances=variances)


def estimate_mllr(
    gmm: Gmm, moments: Floats, classes: Sequence[RegressionClass] = (), settings: MllrSettings | None = None
) -> Mllr:
    """The transforms under which some speech is likeliest.

    `moments` is senones × components × terms: each Gaussian's occupancy, then its weighted sum of the frames.
    Further terms are ignored. They may have been gathered with `gmm` or with an adapted copy of it.

    `classes` go from the general to the specific, and a Gaussian takes the last of its classes that has data
    enough for a full matrix. Failing that it takes the transform of all Gaussians, which falls back to a
    diagonal matrix, to a bias, and to no change as the data runs short.
    """
    settings, dimension = settings or MllrSettings(), gmm.means.shape[2]
    if moments.shape[:-1] != gmm.weights.shape or moments.shape[-1] <= dimension:
        raise ValueError("the moments must hold an occupancy and a sum of frames for each Gaussian")
    if any(members.shape != gmm.weights.shape for members in classes):
        raise ValueError("a regression class must be a mask of senones × components")

    def evidence(members: RegressionClass) -> _Evidence:
        return _Evidence.of(gmm, moments, members)

    candidates = [np.ones(gmm.weights.shape, bool)]
    candidates += [
        members for members in classes if evidence(members).suits(1 + dimension, settings.full_frames)
    ]
    last = len(candidates) - 1 - np.argmax(candidates[::-1], axis=0)
    used, choice = np.unique(last, return_inverse=True)
    chosen = [candidates[number] for number in used]
    transforms = [
        evidence(each).transform(settings, _prior(gmm, each, settings.prior_frames)) for each in chosen
    ]
    return Mllr(np.array(transforms), choice)


def _prior(gmm: Gmm, members: RegressionClass, frames: float) -> Floats:
    """The curvature of each row, from frames that lie on the class's means. It leaves a common shift free."""
    members = members & (gmm.weights > 0)
    centred = np.pad(gmm.means[members] - gmm.means[members].mean(axis=0, dtype=float), ((0, 0), (1, 0)))
    precisions = (1 / gmm.variances[members]).mean(axis=0)
    return np.asarray(frames * precisions[:, None, None] * (centred.T @ centred) / len(centred))


@dataclass(frozen=True)
class _Evidence:
    """Gaussians × dimensions, for those of a class that were heard. The occupancy has one column."""

    occupancy: Floats
    means: Floats
    weights: Floats
    """Occupancy over variance."""
    pulls: Floats
    """The gradient of the log-likelihood with respect to each mean."""

    @classmethod
    def of(cls, gmm: Gmm, moments: Floats, members: RegressionClass) -> "_Evidence":
        heard = members & (gmm.weights > 0) & (moments[..., 0] > 0)
        occupancy, sums = moments[heard, :1], moments[heard, 1 : 1 + gmm.means.shape[2]]
        means, precisions = gmm.means[heard].astype(np.float64), 1 / gmm.variances[heard]
        return cls(occupancy, means, occupancy * precisions, (sums - occupancy * means) * precisions)

    def form(self, settings: MllrSettings) -> str:
        """The richest transform that it can settle."""
        needs = {
            _FULL: (1 + self.means.shape[1], settings.full_frames),
            _DIAGONAL: (2, settings.diagonal_frames),
            _BIAS: (1, settings.bias_frames),
        }
        return next((form for form, need in needs.items() if self.suits(*need)), _NOTHING)

    def suits(self, unknowns: int, frames: float) -> bool:
        """Whether it can settle a transform with this many unknowns in each row."""
        gaussians = np.minimum(self.occupancy, 1).sum()
        return bool(self.occupancy.sum() >= frames and gaussians > _GAUSSIANS_AN_UNKNOWN * (unknowns - 1))

    def transform(self, settings: MllrSettings, prior: Floats) -> Floats:
        """Each row is a weighted regression. It is solved for its change, so what is left open stays put."""
        dimension = self.means.shape[1]
        transform = np.eye(dimension, 1 + dimension, 1)
        bias = np.broadcast_to(np.arange(1 + dimension) == 0, transform.shape)
        free = {_FULL: np.ones_like(bias), _DIAGONAL: bias | (transform > 0), _BIAS: bias}
        extended = np.column_stack([np.ones(len(self.means)), self.means])
        for row, columns in enumerate(free.get(self.form(settings), ())):
            inputs = extended[:, columns]
            curvature = (inputs.T * self.weights[:, row]) @ inputs + prior[row][np.ix_(columns, columns)]
            transform[row, columns] += np.linalg.lstsq(curvature, self.pulls[:, row] @ inputs)[0]
        return transform


def regression_tree(gmm: Gmm, leaves: int, apart: NDArray[np.bool_] | None = None) -> list[RegressionClass]:
    """The nodes below the root of a binary tree of the Gaussians, each before its children.

    The leaf whose means are most scattered is halved until there are `leaves`. The first split sets the
    senones in the mask `apart`, such as those of silence, against the rest.
    """
    present = gmm.weights > 0
    points = gmm.means / np.sqrt(gmm.variances[present].mean(axis=0, dtype=np.float64))

    def scatter(members: RegressionClass) -> float:
        return float(points[members].var(axis=0).sum() * members.sum())

    sides = [] if apart is None or leaves < 2 else [present & apart[:, None], present & ~apart[:, None]]
    nodes = sides if all(side.any() for side in sides) else []
    tips = list(nodes) or [present]
    while len(tips) < leaves:
        tips.sort(key=scatter)
        if np.ptp(points[parent := tips.pop()], axis=0).max() == 0:
            break
        half = parent.copy()
        half[parent] = _halved(points[parent])
        tips += [half, parent & ~half]
        nodes += tips[-2:]
    return nodes


def _halved(points: Floats) -> NDArray[np.bool_]:
    """Two-means clustering, from a cut across the principal axis."""
    centred = points - points.mean(axis=0)
    side: NDArray[np.bool_] = centred @ np.linalg.eigh(centred.T @ centred).eigenvectors[:, -1] > 0
    for _ in range(_SPLITTING_ITERATIONS):
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return side
