"""Lattice-free maximum mutual information (Povey et al. 2016).

The objective is the log-probability of a clip's own phones, near their aligned times, among all strings of
phones as a trigram weighs them. A phone has two states, of which it may skip the second, and its senones
depend on the phone before it. Transitions are free: the network learns the durations.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.network import Array
from nevisa_fst.jit import kernel

_TOLERANCE = 2  # Frames by which a phone may leave its aligned place.
_NEGLIGIBLE = 1e-8  # A state with less of a frame's probability is not followed.
_DEEPEST = 40.0  # Below a frame's best score, so that no path's probability is zero.


def mmi(
    scores: Array,
    phones: NDArray[np.intp],
    bounds: NDArray[np.intp],
    tying: NDArray[np.intp],
    trigram: NDArray[np.float64],
) -> tuple[float, Array]:
    """One clip's loss, and its gradient at frames × senones `scores`.

    Phone i is aligned from frame `bounds[i]` up to `bounds[i + 1]`. `tying` is the senone of [left phone,
    phone, state]. A clip begins as if after two of phone 0.
    """
    likelihoods = _likelihoods(scores)
    history, gradient = np.concatenate([[0, 0], phones]), np.zeros_like(scores)
    every = _add_denominator(likelihoods, tying, trigram, gradient)
    own = _subtract_numerator(likelihoods, tying[history[1:-1], phones], bounds, gradient)
    return every - own - float(np.log(trigram[history[:-2], history[1:-1], phones]).sum()), gradient


def occupancies(scores: Array, tying: NDArray[np.intp], trigram: NDArray[np.float64]) -> Array:
    """Frames × senones: the posteriors among all strings of phones, which is MMI's denominator."""
    found = np.zeros_like(scores)
    _add_denominator(_likelihoods(scores), tying, trigram, found)
    return found


def _likelihoods(scores: Array) -> Array:
    return np.asarray(np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -_DEEPEST)))


@kernel
def _subtract_numerator(
    likelihoods: Array, senones: NDArray[np.intp], bounds: NDArray[np.intp], gradient: Array
) -> float:
    """Forward-backward along the clip's own phones. Subtracts the occupancies; returns the log total."""
    frames, phones = len(likelihoods), len(senones)
    forward, totals = np.zeros((frames, phones, 2)), np.zeros(frames)
    for t in range(frames):
        for i in range(phones):
            if bounds[i] - _TOLERANCE <= t < bounds[i + 1] + _TOLERANCE and phones - i <= frames - t:
                first, second = 1.0 * (i == 0), 0.0
                if t:
                    second = forward[t - 1, i, 0] + forward[t - 1, i, 1]
                    first = forward[t - 1, i, 0]
                    if i:
                        first += forward[t - 1, i - 1, 0] + forward[t - 1, i - 1, 1]
                forward[t, i, 0] = first * likelihoods[t, senones[i, 0]]
                forward[t, i, 1] = second * likelihoods[t, senones[i, 1]]
        totals[t] = forward[t].sum()
        forward[t] /= totals[t]

    backward, ahead = np.ones((phones, 2)), np.zeros((phones + 1, 2))
    for t in range(frames - 1, -1, -1):
        for i in range(phones):
            for state in range(2):
                gradient[t, senones[i, state]] -= forward[t, i, state] * backward[i, state]
                ahead[i, state] = 0.0
                if forward[t, i, state] > 0:
                    ahead[i, state] = backward[i, state] * likelihoods[t, senones[i, state]] / totals[t]
        for i in range(phones):
            backward[i, 1] = ahead[i, 1] + ahead[i + 1, 0]
            backward[i, 0] = backward[i, 1] + ahead[i, 0]
    return float(np.log(totals).sum())


@kernel
def _through(matrices: NDArray[np.float64], rows: NDArray[np.float64], out: NDArray[np.float64]) -> None:
    """Each phone's row times its matrix."""
    out[:] = 0.0
    for phone in range(len(rows)):
        total = out[phone]
        for other in range(len(rows)):
            weight, row = rows[phone, other], matrices[phone, other]
            if weight > 0:
                for k in range(len(row)):
                    total[k] += weight * row[k]


@kernel
def _add_denominator(
    likelihoods: Array, tying: NDArray[np.intp], trigram: NDArray[np.float64], gradient: Array
) -> float:
    """Forward-backward through all strings of phones. Adds the occupancies; returns the log total."""
    frames, phones = len(likelihoods), len(trigram)
    forward, totals = np.zeros((frames + 1, phones, phones, 2)), np.zeros(frames)
    entering, leaving = np.zeros((phones, phones)), np.zeros((phones, phones))
    by_right = np.ascontiguousarray(trigram.transpose(1, 0, 2))
    entering[0] = trigram[0, 0]
    for t in range(frames):
        before, now, total = forward[t], forward[t + 1], 0.0
        for left in range(phones):
            for phone in range(phones):
                held, moved = before[left, phone, 0], before[left, phone, 1]
                first = (entering[left, phone] + held) * likelihoods[t, tying[left, phone, 0]]
                second = (held + moved) * likelihoods[t, tying[left, phone, 1]]
                now[left, phone, 0], now[left, phone, 1] = first, second
                total += first + second
        totals[t] = total
        for left in range(phones):
            for phone in range(phones):
                scale = (now[left, phone, 0] + now[left, phone, 1] > _NEGLIGIBLE * total) / total
                now[left, phone, 0] *= scale
                now[left, phone, 1] *= scale
                leaving[phone, left] = now[left, phone, 0] + now[left, phone, 1]
        _through(by_right, leaving, entering)

    by_turns, leaving_by = np.zeros((2, 2, phones, phones)), np.ones((phones, phones))
    by_left = np.ascontiguousarray(trigram.transpose(1, 2, 0))
    for t in range(frames - 1, -1, -1):
        now, ahead, later = forward[t + 1], by_turns[t % 2], by_turns[1 - t % 2]
        ahead[:] = 0.0
        for left in range(phones):
            for phone in range(phones):
                if now[left, phone, 0] + now[left, phone, 1] > 0:
                    backward = later[1, left, phone] + leaving_by[phone, left]
                    for state in range(1, -1, -1):
                        senone = tying[left, phone, state]
                        gradient[t, senone] += now[left, phone, state] * backward
                        ahead[state, left, phone] = backward * likelihoods[t, senone] / totals[t]
                        backward += later[0, left, phone]
        _through(by_left, ahead[0], leaving_by)
    return float(np.log(totals).sum())
