"""MLLR, MAP, PMC and PC-PMC from audio to a stored model, on the language in `hums`."""

from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.acoustic.origin import cepstral_mean
from nevisa_fst.adaptation.map import map_adaptation
from nevisa_fst.adaptation.mllr import mllr
from nevisa_fst.adaptation.pmc import pc_pmc, pc_pmc_obstacle, pmc
from nevisa_fst.adaptation.samples import Sample, aligned, transcript_graph
from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.corpus import read_corpus
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Projection
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import Recipe, Stage, read_recipe
from tests import hums


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("methods")
    corpus = read_corpus(hums.write_corpus(folder / "corpus", 30, seed=0))
    language, recipe = choose_language(None, folder / "lexicon.dic"), read_recipe(folder / "recipe.toml")
    recipes = {
        "cms": recipe,
        "pca": replace(recipe, stages=(recipe.stages[0], replace(recipe.stages[1], pca=25))),
        "plain": replace(recipe, front_end=replace(recipe.front_end, subtract_mean=False)),
    }
    with workers(1) as pool:
        for name, steps in recipes.items():
            train(corpus, language, folder / name, steps, pool, work=folder / "work")
    return {name: Model.load(folder / name) for name in recipes}


def noisy_samples(model, count, seed, gain=0.2):
    rng, samples = np.random.default_rng(seed), []
    for number in range(count):
        clean = hums.speak(words := hums.sentence(rng), rng)[0]
        audio = Audio.from_array(gain * (clean + rng.normal(0, 0.02, len(clean))), hums.RATE)
        samples.append(Sample(str(number), audio, transcript_graph(model, words)))
    return samples


def fit(model, samples):
    found = list(aligned(model, samples))
    return sum(each.log_likelihood for each in found) / sum(len(each.senones) for each in found)


def test_training_keeps_the_mean_and_the_principal_axes(models):
    acoustic = models["pca"].acoustic
    recordings = list(map(read_audio, sorted((models["pca"].path.parent / "corpus").glob("*.wav"))))
    means = [cepstral_mean(acoustic.front_end, audio) for audio in recordings]
    np.testing.assert_allclose(acoustic.origin.mean, np.mean(means, axis=0), atol=1e-3)
    frames = np.vstack([acoustic.front_end(audio).features for audio in recordings])
    variances = np.linalg.svd(frames - frames.mean(axis=0), compute_uv=False) ** 2 / len(frames)
    np.testing.assert_allclose(acoustic.project(frames).var(axis=0), variances[:25], rtol=1e-2)
    np.testing.assert_allclose((frames @ acoustic.origin.axes.T).var(axis=0), variances, rtol=1e-2)


@pytest.mark.parametrize(
    "name, methods",
    [("plain", (pmc, map_adaptation)), ("cms", (pc_pmc, mllr)), ("pca", (pc_pmc, mllr)), ("cms", (mllr,))],
)
def test_each_method_of_a_chain_fits_new_noisy_speech_better(models, tmp_path, name, methods):
    model = first = models[name]
    samples, unseen = noisy_samples(model, 8, seed=1), noisy_samples(model, 3, seed=2)
    for method in methods:
        before, model = model, replace(model, acoustic=method(model, samples))
        assert fit(model, unseen) > fit(before, unseen)
    assert model.acoustic.hmms is first.acoustic.hmms
    assert model.acoustic.gmm.means.shape == first.acoustic.gmm.means.shape
    replace(model, path=tmp_path / "adapted").save(first.language_model())
    assert fit(Model.load(tmp_path / "adapted"), unseen) == fit(model, unseen)


def test_pmc_follows_the_gain(models):
    model = models["plain"]
    quiet, loud = (pmc(model, noisy_samples(model, 3, 1, gain)).gmm for gain in (0.02, 2))
    rise = np.eye(39)[0] * np.log(100) * np.sqrt(model.acoustic.front_end.mfcc.filters)
    assert np.abs(loud.means - quiet.means - rise)[loud.weights > 0].max() < 0.05


def test_mllr_says_when_it_falls_back(models, monkeypatch):
    warnings = []
    monkeypatch.setattr("nevisa_fst.adaptation.mllr.log.warning", lambda *words: warnings.append(words))
    mllr(models["cms"], noisy_samples(models["cms"], 1, seed=1))
    assert [words[-1] for words in warnings] == ["a diagonal matrix"]


def test_what_cannot_be_undone_is_refused(models):
    model = models["cms"]
    acoustic, scaling = model.acoustic, replace(model.acoustic.front_end, divide_deviation=True)
    with pytest.raises(NevisaError, match="mean subtraction; use pc-pmc"):
        pmc(model, [])
    assert "train it again" in pc_pmc_obstacle(replace(acoustic, origin=None))
    assert "variance normalisation" in pc_pmc_obstacle(replace(acoustic, front_end=scaling))
    assert "LDA" in pc_pmc_obstacle(replace(acoustic, projection=Projection.identity(13, 1)))


def test_plain_pmc_needs_no_origin(models):
    model = replace(models["plain"], acoustic=replace(models["plain"].acoustic, origin=None))
    samples = noisy_samples(model, 3, seed=1)
    assert fit(replace(model, acoustic=pmc(model, samples)), samples) > fit(model, samples)


@pytest.mark.parametrize("method", [mllr, map_adaptation, pmc, pc_pmc])
def test_no_samples_and_networks_are_refused(models, method):
    with pytest.raises(NevisaError, match="nothing to adapt to"):
        method(models["plain"], [])
    with pytest.raises(NevisaError, match="is a network"):
        method(Model.load(), [])


def test_impossible_pca_is_refused():
    with pytest.raises(ValueError, match="gives 39 values"):
        Recipe(stages=(Stage("monophone"), Stage(pca=40)))
    with pytest.raises(ValueError, match="neither lda nor sat"):
        Stage(pca=25, lda=40)
