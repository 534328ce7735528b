"""Maximum-likelihood linear regression of the means (Leggetter and Woodland 1995), with a tree of classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Gmm

Floats = NDArray[np.float64]

RegressionClass = NDArray[np.bool_]
"""Senones × components: the Gaussians that may share a transform."""

_SPLITTING_ITERATIONS = 10
_GAUSSIANS_AN_UNKNOWN = 2  # However many frames they have, few Gaussians say little of where the rest go.


@dataclass(frozen=True)
class MllrSettings:
    """The fewest frames for each form of transform. Only the global one may be less than a full matrix."""

    full_frames: float = 1000.0
    diagonal_frames: float = 200.0
    bias_frames: float = 30.0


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
        heard = members & (gmm.weights > 0) & (moments[..., 0] > 0)
        occupancy, sums = moments[heard, :1], moments[heard, 1 : 1 + dimension]
        means, precisions = gmm.means[heard].astype(np.float64), 1 / gmm.variances[heard]
        return _Evidence(occupancy, means, occupancy * precisions, (sums - occupancy * means) * precisions)

    candidates = [np.ones(gmm.weights.shape, bool)]
    candidates += [
        members for members in classes if evidence(members).suits(1 + dimension, settings.full_frames)
    ]
    last = len(candidates) - 1 - np.argmax(candidates[::-1], axis=0)
    used, choice = np.unique(last, return_inverse=True)
    return Mllr(np.array([evidence(candidates[number]).transform(settings) for number in used]), choice)


@dataclass(frozen=True)
class _Evidence:
    """Gaussians × dimensions, for those of a class that were heard. The occupancy has one column."""

    occupancy: Floats
    means: Floats
    weights: Floats
    """Occupancy over variance."""
    pulls: Floats
    """The gradient of the log-likelihood with respect to each mean."""

    def suits(self, unknowns: int, frames: float) -> bool:
        """Whether it can settle a transform with this many unknowns in each row."""
        gaussians = np.minimum(self.occupancy, 1).sum()
        return bool(self.occupancy.sum() >= frames and gaussians > _GAUSSIANS_AN_UNKNOWN * (unknowns - 1))

    def transform(self, settings: MllrSettings) -> Floats:
        """Each row is a weighted regression. It is solved for its change, so what is left open stays put."""
        dimension = self.means.shape[1]
        transform = np.eye(dimension, 1 + dimension, 1)
        bias = np.broadcast_to(np.arange(1 + dimension) == 0, transform.shape)
        forms = (
            (np.ones_like(bias), settings.full_frames),
            (bias | (transform > 0), settings.diagonal_frames),
            (bias, settings.bias_frames),
        )
        extended = np.column_stack([np.ones(len(self.means)), self.means])
        free = next((free for free, frames in forms if self.suits(free[0].sum(), frames)), ())
        for row, columns in enumerate(free):
            inputs = extended[:, columns]
            curvature = (inputs.T * self.weights[:, row]) @ inputs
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
