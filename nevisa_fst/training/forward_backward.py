"""The posterior probability of each senone in each frame, over all the paths through a trellis."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.jit import inline, kernel
from nevisa_fst.training.trellis import Trellis

_WIDENINGS = (1, 4, 16)
_NEGLIGIBLE = -23.0  # An arc whose log-posterior is lower, 1e-10, is not followed backwards.


class Occupancies(NamedTuple):
    log_likelihood: float
    frames: NDArray[np.intp]
    senones: NDArray[np.intp]
    shares: NDArray[np.float64]
    """The posterior of `senones[i]` in `frames[i]`. Pairs that are not listed have none."""
    moves: NDArray[np.float64]
    """Senones × 3: the expected number of stays, steps and skips."""


def occupancies(trellis: Trellis, scores: Scores, beam: float = math.inf) -> Occupancies | None:
    """`None` if no path has as many arcs as there are frames.

    The forward pass drops the states that are `beam` below a frame's best. If that loses every complete
    path, it is tried again with a wider beam, twice at most.
    """
    if trellis.senone.max(initial=-1) >= scores.shape[1]:
        raise ValueError(f"the trellis has senone {trellis.senone.max()}; the scores have {scores.shape[1]}")
    for widening in _WIDENINGS:
        starts, states, alphas = _forward(trellis, scores, beam * widening)
        last = slice(starts[-2], starts[-1])
        total = float(np.logaddexp.reduce(alphas[last] + trellis.final_weight[states[last]]))
        if total > -math.inf:
            return Occupancies(total, *_backward(trellis, scores, starts, states, alphas, total))
    return None


@inline
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + math.log1p(math.exp(low - high)) if low > high - 36 else high


@kernel
def _forward(
    trellis: Trellis, scores: Scores, beam: float
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
    """The surviving states and their log-probabilities: after t frames, those from `starts[t]` on."""
    bounds, target, senone, _, weight, final_weight = trellis
    starts, size = np.ones(len(scores) + 2, np.intp), len(final_weight)
    states, alphas = np.zeros(2 * size, np.intp), np.zeros(2 * size)
    sums, touched = np.full(size, -np.inf), np.empty(size, np.intp)
    starts[0] = 0
    for frame in range(len(scores)):
        count, best, end = 0, -np.inf, starts[frame + 1]
        for token in range(starts[frame], end):
            for arc in range(bounds[states[token]], bounds[states[token] + 1]):
                value, state = alphas[token] + weight[arc] + scores[frame, senone[arc]], target[arc]
                if value > -np.inf:
                    if sums[state] == -np.inf:
                        touched[count] = state
                        count += 1
                    sums[state] = _log_add(sums[state], value)
                    best = max(best, sums[state])
        if end + count > len(states):
            states, alphas = np.concatenate((states, states)), np.concatenate((alphas, alphas))
        for state in touched[:count]:
            if sums[state] >= best - beam:
                states[end], alphas[end] = state, sums[state]
                end += 1
            sums[state] = -np.inf
        starts[frame + 2] = end
    return starts, states, alphas


@kernel
def _backward(
    trellis: Trellis,
    scores: Scores,
    starts: NDArray[np.intp],
    states: NDArray[np.intp],
    alphas: NDArray[np.float64],
    total: float,
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]:
    """Over the states that the forward pass kept, so that each frame's shares sum to one."""
    bounds, target, senone, move, weight, final_weight = trellis
    length, width = scores.shape
    later, betas = np.full(len(final_weight), -np.inf), np.full(len(final_weight), -np.inf)
    for token in range(starts[length], starts[length + 1]):
        later[states[token]] = final_weight[states[token]]
    cells, shares, count = np.empty(2 * width, np.intp), np.empty(2 * width), 0
    moves, row = np.zeros((width, 3)), np.zeros(width)
    for frame in range(length - 1, -1, -1):
        for token in range(starts[frame], starts[frame + 1]):
            state, posterior = states[token], 0.0
            for arc in range(bounds[state], bounds[state + 1]):
                through = (
                    alphas[token] + weight[arc] + scores[frame, senone[arc]] + later[target[arc]] - total
                )
                if through > _NEGLIGIBLE:
                    share = math.exp(through)
                    posterior += share
                    row[senone[arc]] += share
                    moves[senone[arc], move[arc]] += share
            if posterior > 0:
                betas[state] = math.log(posterior) + total - alphas[token]
        for token in range(starts[frame + 1], starts[frame + 2]):
            later[states[token]] = -np.inf
        later, betas = betas, later
        if count + width > len(cells):
            cells, shares = np.concatenate((cells, cells)), np.concatenate((shares, shares))
        for column in range(width):
            if row[column] > 0:
                cells[count], shares[count], row[column] = frame * width + column, row[column], 0.0
                count += 1
    return cells[:count] // width, cells[:count] % width, shares[:count], moves
