from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from nevisa_fst.acoustic import Hmms, Topology
from nevisa_fst.acoustic.gradients import Pass
from nevisa_fst.acoustic.mmi import mmi
from nevisa_fst.acoustic.optimizer import orthogonalised
from nevisa_fst.training.network.augmentation import Example
from nevisa_fst.training.network.learner import Learner
from nevisa_fst.training.network.settings import NetworkRecipe
from nevisa_fst.training.network.targets import Targets, smoothed

SMALL = NetworkRecipe(blocks=4, width=6, units=8, dropout=0.2)


def targets_of(phones, rng):
    hmms = Hmms.monophones(phones, Topology(2, 2, True))
    trigram = smoothed(rng.poisson(1, (len(hmms.phones),) * 3).astype(float))
    return Targets(hmms, trigram, np.log(rng.dirichlet(np.ones(hmms.senones))).astype(np.float32))


def learner_in_doubles(recipe, rng):
    learner = Learner.untrained(recipe, [targets_of("ab", rng), targets_of("xyz", rng)], rng)
    weights = {name: array + rng.normal(0, 0.2, array.shape) for name, array in learner.weights.items()}
    return replace(learner, weights=weights)


def example(phones, lengths, rng):
    return Example(rng.normal(size=(sum(lengths), 120)), np.array(phones), np.cumsum([0, *lengths]))


@pytest.mark.parametrize("objective", ["frames", "mmi"])
def test_every_gradient_equals_the_numerical_one(objective):
    rng = np.random.default_rng(0)
    learner = learner_in_doubles(replace(SMALL, objective=objective), rng)
    examples = [
        [example([0, 3, 4, 0], [2, 3, 1, 4], rng), example([4], [1], rng)],
        [example([5, 3, 3], [6, 2, 2], rng)],
    ]

    def loss_and_gradients():
        losses, gradients = learner.gradients(examples, np.random.default_rng(1))
        return losses.sum(), gradients

    _, gradients = loss_and_gradients()
    for name, weights in learner.weights.items():
        direction = 1e-6 * rng.normal(size=weights.shape)
        weights += direction
        above, _ = loss_and_gradients()
        weights -= 2 * direction
        below, _ = loss_and_gradients()
        weights += direction
        assert (above - below) / 2 == pytest.approx(np.vdot(gradients[name], direction), rel=1e-4), name


def test_clips_laid_end_to_end_are_computed_as_they_are_alone():
    rng = np.random.default_rng(0)
    network, features = learner_in_doubles(SMALL, rng).network, rng.normal(size=(20, 120))
    hidden = Pass(network, features, np.array([7, 8]), 0.0, rng).hidden
    np.testing.assert_allclose(hidden[:7], network(features[:7]))
    np.testing.assert_allclose(hidden[9:], network(features[9:]))


def every_path(frames, phones):
    """Each frame either begins a phone, or stays in or moves to a state of the one at hand."""
    paths = [[(phone, 0, True)] for phone in range(phones)]
    for _ in range(frames - 1):
        paths = [
            [*path, step]
            for path in paths
            for step in [(p, 0, True) for p in range(phones)]
            + [(path[-1][0], s, False) for s in range(path[-1][1], 2)]
        ]
    return paths


@pytest.mark.parametrize("seed", range(4))
def test_mmi_equals_a_sum_over_every_path(seed):
    rng = np.random.default_rng(seed)
    frames, said, bounds = 6, [1, 0, 2], np.array([0, 1, *rng.choice([2, 5], 1), 6])
    tying, scores = rng.integers(7, size=(3, 3, 2)), rng.normal(0, 2, (frames, 7))
    trigram = rng.dirichlet(np.ones(3), (3, 3))
    totals, occupancies = np.zeros(2), np.zeros((2, *scores.shape))
    for path in every_path(frames, 3):
        history, weight, senones, in_place = [0, 0], 1.0, [], True
        for t, (phone, state, begins) in enumerate(path):
            if begins:
                weight *= trigram[history[-2], history[-1], phone]
                history.append(phone)
            senones.append(tying[history[-2], phone, state])
            rank = min(len(history) - 3, 2)
            in_place &= bounds[rank] - 2 <= t < bounds[rank + 1] + 2
        weights = (
            weight
            * np.exp(scores[range(frames), senones].sum())
            * np.array([1, in_place and history[2:] == said])
        )
        totals += weights
        occupancies[:, range(frames), senones] += weights[:, None]

    loss, gradient = mmi(scores, np.array(said), bounds, tying, trigram)
    assert loss == pytest.approx(np.log(totals[0] / totals[1]))
    np.testing.assert_allclose(gradient, occupancies[0] / totals[0] - occupancies[1] / totals[1], atol=1e-6)


def test_mmi_stays_finite_when_the_scores_contradict_the_labels():
    rng = np.random.default_rng(0)
    own = targets_of("abc", rng)
    scores = rng.normal(0, 100, (300, own.hmms.senones)).astype(np.float32)
    loss, gradient = mmi(scores, rng.integers(3, 6, 100), np.arange(0, 301, 3), own.tying, own.trigram)
    assert 0 < loss < np.inf
    np.testing.assert_allclose(gradient.sum(axis=1), 0, atol=1e-4)


@pytest.mark.parametrize("shape", list(product([8, 24], repeat=2)))
def test_muon_points_where_the_singular_vectors_do(shape):
    matrix = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    gains = left.T @ orthogonalised(matrix) @ right.T
    np.testing.assert_allclose(gains, np.diag(np.diag(gains)), atol=1e-3)
    assert np.median(np.diag(gains)) > 0.7 and gains.max() < 1.25
