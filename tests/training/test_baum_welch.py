from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.acoustic import BREATH, FILLERS, Hmms, Topology
from nevisa_fst.corpus import read_corpus
from nevisa_fst.errors import FormatError, NevisaError
from nevisa_fst.features import FrontEnd, Mfcc
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training.baum_welch import expect, maximise, with_one_more_component
from nevisa_fst.training.bootstrap import Label, seed_from_labels
from nevisa_fst.training.pipeline import Pipeline, train
from nevisa_fst.training.recipe import Recipe, Stage, read_recipe
from nevisa_fst.training.stages import Trainer
from tests import hums
from tests.training.test_pipeline import assert_recognizes_new_speech

MONOPHONES = Stage("monophone", gaussians=1, passes=4, iterations=1)
RECIPE = Recipe(FrontEnd(Mfcc.for_rate(8000)), Topology(skips=True, word_gap=True), (MONOPHONES,))


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    folder = hums.write_corpus(tmp_path_factory.mktemp("hums") / "corpus", 40, seed=0)
    return read_corpus(folder), choose_language(None, folder.parent / "lexicon.dic")


@pytest.fixture(scope="module")
def trained(speech, tmp_path_factory):
    with workers(1) as pool:
        return Pipeline(RECIPE, tmp_path_factory.mktemp("work"), pool).mixtures(*speech)


def expectations(model, trained):
    (shard,) = trained.shards
    return expect(model, RECIPE.decoding.graph, np.inf, shard, {})


@pytest.mark.parametrize("components", [1, 2])
def test_the_likelihood_never_falls(trained, components):
    model, likelihoods = with_one_more_component(trained.acoustic, np.array(components)), []
    for _ in range(6):
        likelihoods.append((expected := expectations(model, trained)).log_likelihood)
        model = maximise(model, expected, 3)
    assert (np.diff(likelihoods) > 0).all()
    assert expected.frames.sum() == pytest.approx(trained.shards[0].bounds[-1])


def test_examples_are_counted_and_a_phone_with_too_few_is_left_alone(trained):
    model, words = trained.acoustic, [word for words in trained.shards[0].transcripts for word in words]
    expected, first = expectations(model, trained), model.hmms.tying[len(FILLERS), 0, 0, 0, 0]
    said = "".join(hums.LEXICON[word] for word in words).count("a")
    assert expected.examples[first] == said
    for least, moved in ((said, True), (said + 1, False)):
        after = maximise(model, expected, least)
        assert np.allclose(after.gmm.means[first], model.gmm.means[first]) != moved
        assert np.allclose(after.hmms.transitions[first], model.hmms.transitions[first]) != moved


@pytest.mark.parametrize(
    "before",
    [
        (MONOPHONES,),
        (MONOPHONES, Stage("cluster", 40, 1, passes=1, pca=20)),
        (MONOPHONES, Stage("tree", 40, 1, passes=2, frames_per_senone=30, sat=True)),
    ],
)
def test_any_model_can_go_on_by_baum_welch_with_one_component_more_a_pass(speech, tmp_path, before):
    stage = Stage(before[-1].tying, gaussians=8, passes=2, iterations=1, baum_welch=True)
    with workers(1) as pool:
        assert not train(*speech, tmp_path / "model", replace(RECIPE, stages=(*before, stage)), pool)
    acoustic = Model.load(tmp_path / "model").acoustic
    assert acoustic.gmm.weights.shape[1] == 3 and acoustic.origin
    assert bool(acoustic.canonical) == before[-1].sat
    assert acoustic.hmms.lengths[FILLERS.index(BREATH)] == 1
    assert_recognizes_new_speech(tmp_path / "model")


def test_the_command_trains_38_values_by_baum_welch_from_a_flat_start(nevisa, tmp_path):
    corpus = hums.write_corpus(tmp_path / "corpus", 40, seed=0)
    (tmp_path / "recipe.toml").write_text(
        "front_end = {energy_deltas = true, mfcc.sample_rate = 8000}\n"
        'stages = [{tying = "monophone", baum_welch = true, gaussians = 1, passes = 2}]'
    )
    options = ["--lexicon", tmp_path / "lexicon.dic", "--recipe", tmp_path / "recipe.toml", "--jobs", 1]
    done = nevisa("train", corpus, "-o", tmp_path / "model", *options)
    assert done.returncode == 0, done.stderr
    assert Model.load(tmp_path / "model").acoustic.gmm.means.shape[2] == 38
    heard = nevisa("transcribe", corpus / "000.wav", "--model", tmp_path / "model").stdout
    assert heard.split() == (corpus / "000.txt").read_text().split()


@pytest.mark.parametrize(
    ("stage", "complaint"),
    [("", 'needs tying = "monophone"'), (", lda = 20", "cannot have lda"), (", beam = 0", "beam must be")],
)
def test_a_stage_that_baum_welch_cannot_train_is_refused(tmp_path, stage, complaint):
    (tmp_path / "r.toml").write_text(f'stages = [{{tying = "monophone"}}, {{baum_welch = true{stage}}}]')
    with pytest.raises(FormatError, match=complaint):
        read_recipe(tmp_path / "r.toml")


def test_labels_give_back_planted_states_of_unequal_lengths():
    rng, hmms, utterances = np.random.default_rng(0), Hmms.monophones("ab", Topology()), []
    means, stays = np.array([-4.0, 0.0, 5.0]), np.array([0.5, 0.85, 0.7])
    for _ in range(300):
        frames = rng.normal(np.repeat(means, rng.geometric(1 - stays)), 1)[:, None].astype(np.float32)
        utterances.append((frames, [Label("a", 0, len(frames) / 100)]))
    utterances += [(np.full((9, 1), 50, np.float32), [Label("b", 0, 0.09)])] * 2
    seed = seed_from_labels(FrontEnd(), hmms, utterances, iterations=8)
    a, b = hmms.tying[len(FILLERS) :, :3, 0, 0, 0]
    np.testing.assert_allclose(seed.gmm.means[a].ravel(), means, atol=0.15)
    np.testing.assert_allclose(seed.hmms.transitions[a, 0], stays, atol=0.05)
    everything = np.concatenate([frames for frames, _ in utterances])
    np.testing.assert_allclose(seed.gmm.means[b].ravel(), everything.mean(), rtol=1e-3)


@pytest.mark.parametrize(
    ("label", "complaint"),
    [(("z", 0, 0.1), "z is not one of"), (("a", 2, 3), "not a stretch"), (("a", 0, 0.1), "no phone has 3")],
)
def test_bad_labels_are_refused(label, complaint):
    utterance = np.zeros((10, 1), np.float32), [Label(*label)]
    with pytest.raises(NevisaError, match=complaint):
        seed_from_labels(FrontEnd(), Hmms.monophones("ab", Topology()), [utterance])


def test_training_goes_on_from_a_seed_that_fits_its_recipe(trained, tmp_path):
    recipe = replace(
        RECIPE, stages=(Stage("monophone", gaussians=1, passes=1, iterations=1, baum_welch=True),)
    )
    with workers(1) as pool:
        trainer = Trainer(recipe, trained.language, trained.shards, tmp_path, pool)
        flat, seeded = trainer.run()[0], trainer.run(trained.acoustic)[0]
        with pytest.raises(NevisaError, match="a seed needs"):
            trainer.run(replace(trained.acoustic, front_end=FrontEnd()))
    assert expectations(seeded, trained).log_likelihood > expectations(flat, trained).log_likelihood
