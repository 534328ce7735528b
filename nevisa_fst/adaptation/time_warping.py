"""Pairs for a feature mapping between two speakers, who say the same words at their own pace."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features
from nevisa_fst.jit import kernel


def warping_path(distances: NDArray[np.floating]) -> NDArray[np.intp]:
    """Dynamic time warping: steps × 2 indices, from corner to corner, whose distances have the least sum.

    A step moves on in one sequence or in both.
    """
    if distances.ndim != 2 or not distances.size or not np.isfinite(distances).all():
        raise NevisaError("time warping needs at least one frame on each side, and finite distances")
    totals, path = _totals(distances.astype(np.float64)), [(len(distances), distances.shape[1])]
    while path[-1] != (1, 1):
        row, column = path[-1]
        path.append(min([(row - 1, column - 1), (row - 1, column), (row, column - 1)], key=totals.item))
    return np.array(path[::-1], np.intp) - 1


def paired_in_time(pairs: Sequence[tuple[Features, Features]]) -> list[tuple[Features, Features]]:
    """Each new speaker's utterance as it is, with the reference speaker's warped to it, for `fit_map`.

    Distances are Euclidean, with each speaker's features standardised so that the voices differ less.
    A frame that the path gives several partners takes their mean.
    """
    if not pairs or not all(len(side) for pair in pairs for side in pair):
        raise NevisaError("pairing in time needs utterances of at least one frame from both speakers")
    new, reference = (_standardised(side) for side in zip(*pairs, strict=True))
    warped = []
    for (frames, targets), ours, theirs in zip(pairs, new, reference, strict=True):
        squares = (ours**2).sum(axis=1)[:, None] + (theirs**2).sum(axis=1) - 2 * ours @ theirs.T
        rows, columns = warping_path(np.sqrt(np.maximum(squares, 0))).T
        sums = np.add.reduceat(targets[columns], np.searchsorted(rows, np.arange(len(frames))))
        warped.append((frames, (sums / np.bincount(rows)[:, None]).astype(np.float32)))
    return warped


def _standardised(utterances: Sequence[Features]) -> list[Features]:
    frames = np.concatenate(utterances)
    centre, spread = frames.mean(axis=0), frames.std(axis=0) + 1e-3
    return [(each - centre) / spread for each in utterances]


@kernel
def _totals(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """The least sum up to each cell, after a row and a column of padding."""
    rows, columns = distances.shape
    totals = np.full((rows + 1, columns + 1), np.inf)
    totals[0, 0] = 0
    for row in range(rows):
        for column in range(columns):
            before = min(totals[row, column], totals[row, column + 1], totals[row + 1, column])
            totals[row + 1, column + 1] = before + distances[row, column]
    return totals
