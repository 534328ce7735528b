"""State tying by phonetic decision trees (Young, Odell and Woodland 1994)."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms, Position
from nevisa_fst.training.mixtures import Moments, mean_and_variance, variance_floor
from nevisa_fst.training.triphones import Root, TriphoneStatistics, tied

Mask = NDArray[np.bool_]


@dataclass(order=True)
class _Leaf:
    """Ordered so that a heap gives the leaf that gains most by being split."""

    loss: float
    root: int
    cells: Mask = field(compare=False)
    """Left × right × position: the contexts that reach this leaf, seen or not."""
    question: Mask = field(compare=False)
    """The best question, as the contexts that answer yes; it broadcasts against `cells`."""


def tie_by_tree(
    hmms: Hmms,
    statistics: TriphoneStatistics,
    classes: Iterable[Iterable[str]],
    senones: int,
    least_frames: int,
) -> Hmms:
    """Grow all the trees together, always making the split that raises the likelihood most.

    A question asks whether the left or right phone is in one of `classes`, or about the position in the word.
    """
    roots, questions = statistics.roots(hmms), _questions(hmms.phones, classes)
    floor = variance_floor(statistics.moments)

    def leaf(root: int, cells: Mask) -> _Leaf:
        gain, question = _best_question(roots[root], cells, questions, floor, least_frames)
        return _Leaf(-gain, root, cells, question)

    leaves = sorted(leaf(root, np.ones(hmms.tying.shape[2:], bool)) for root in range(len(roots)))
    while len(leaves) < senones and leaves[0].loss < 0:
        parent = heapq.heappop(leaves)
        for answer in (parent.question, ~parent.question):
            heapq.heappush(leaves, leaf(parent.root, parent.cells & answer))
    groups = [
        np.argmax([leaf.cells for leaf in leaves if leaf.root == root], axis=0) for root in range(len(roots))
    ]
    return tied(hmms, roots, groups)


def _questions(phones: Sequence[str], classes: Iterable[Iterable[str]]) -> list[Mask]:
    """Questions × values, for the left phone, the right phone and the position."""
    members = np.array([np.isin(phones, list(group)) for group in classes], bool).reshape(-1, len(phones))
    about_phones = np.vstack([members, np.eye(len(phones), dtype=bool)])
    about_phones[:, : len(FILLERS)] = about_phones[:, :1]
    positions = np.arange(len(Position))
    edges = [positions & Position.FIRST > 0, positions & Position.LAST > 0]
    return [about_phones, about_phones, np.vstack([*edges, np.eye(len(Position), dtype=bool)])]


def _best_question(
    root: Root, cells: Mask, questions: Sequence[Mask], floor: NDArray[np.float64], least_frames: int
) -> tuple[float, Mask]:
    here = cells[tuple(root.contexts)]
    moments = root.moments[here]
    whole = moments.sum(axis=0)
    best_gain, best = 0.0, cells
    for axis, (asked, values) in enumerate(zip(questions, root.contexts[:, here], strict=True)):
        yes = asked[:, values] @ moments
        no = whole - yes
        gains = _log_likelihood(yes, floor) + _log_likelihood(no, floor) - _log_likelihood(whole, floor)
        gains[np.minimum(yes[:, 0], no[:, 0]) < least_frames] = 0
        if gains.max() > best_gain:
            best_gain = float(gains.max())
            best = np.expand_dims(asked[gains.argmax()], tuple({0, 1, 2} - {axis}))
    return best_gain, best


def _log_likelihood(moments: Moments, floor: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of frames under their own Gaussian, leaving out the terms that no split changes."""
    _, variance = mean_and_variance(moments)
    return np.asarray(-0.5 * moments[..., 0] * np.log(np.maximum(variance, floor)).sum(axis=-1))
