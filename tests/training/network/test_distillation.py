from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nevisa_fst.acoustic.mmi import occupancies
from nevisa_fst.corpus import read_corpus
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training.network.augmentation import Augmenter
from nevisa_fst.training.network.distillation import TaughtExample, TaughtSpeech
from nevisa_fst.training.network.learner import Learner
from nevisa_fst.training.network.settings import Augmentation, NetworkRecipe
from nevisa_fst.training.network.surroundings import Surroundings
from nevisa_fst.training.network.targets import Targets

DEMO = Path(__file__).parents[3] / "demo/synthetic"


@pytest.fixture(scope="module")
def teacher():
    return Model.load().acoustic


@pytest.fixture(scope="module")
def targets(teacher):
    phones, senones = len(teacher.hmms.phones), teacher.hmms.senones
    trigram = np.full((phones,) * 3, 1 / phones)
    return Targets(teacher.hmms, trigram, np.full(senones, -np.log(senones), np.float32))


@pytest.fixture(scope="module")
def examples(teacher, tmp_path_factory):
    with workers(1) as pool:
        taught = TaughtSpeech.of(read_corpus(DEMO), teacher, tmp_path_factory.mktemp("work"), pool)
    augmenter = Augmenter(Augmentation.none(speed=0.1, tempo=0.1), teacher.front_end, Surroundings([], []))
    return [taught.example(augmenter, np.random.default_rng(seed)) for seed in range(8)]


def learner_from(teacher, targets, **changes):
    blocks, _, width, units = teacher.network.expand.shape
    recipe = replace(NetworkRecipe(blocks=blocks, width=width, units=units, dropout=0.0), **changes)
    learner = Learner.untrained(recipe, [targets], np.random.default_rng(0))
    learner.start_from(teacher)
    return learner


def test_the_teacher_s_scores_are_in_step_with_the_distorted_clip(teacher, targets, examples):
    def agreement(shift):
        total = 0.0
        for features, scores in examples:
            own = occupancies(teacher.score(teacher.network(features)), targets.tying, targets.trigram)
            total += np.vdot(np.roll(own, shift, axis=0), occupancies(scores, targets.tying, targets.trigram))
        return total

    assert agreement(0) > max(agreement(-1), agreement(1))


def test_a_larger_student_begins_as_the_model_that_it_starts_from(teacher, targets, examples):
    student, features = learner_from(teacher, targets, blocks=12, units=500).model(0.0), examples[0].features
    expected = teacher.score(teacher.network(features))
    np.testing.assert_allclose(student.score(student.network(features)), expected, atol=2e-3)


def test_a_student_that_agrees_with_its_teacher_has_little_to_learn(teacher, targets, examples):
    learner, features = learner_from(teacher, targets), examples[0].features
    scores = teacher.score(teacher.network(features))
    same, other = (
        np.abs(
            learner.gradients([[TaughtExample(features, it)]], np.random.default_rng(0))[1]["output0"][1]
        ).max()
        for it in (scores, scores[::-1].copy())
    )
    assert same < 0.05 * other
