"""The methods that change the signal or the features, on the language in `hums`."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr

from nevisa_fst.acoustic.fmllr import FmllrStatistics
from nevisa_fst.acoustic.voice import likeliest_warp
from nevisa_fst.adaptation.fmllr import fmllr
from nevisa_fst.adaptation.front_ends import enhancing
from nevisa_fst.adaptation.mapping import gain, mapping
from nevisa_fst.adaptation.regression import MappingSettings, error_and_gradients, fit_map
from nevisa_fst.adaptation.samples import Sample, transcript_graph
from nevisa_fst.adaptation.vtln import vtln
from nevisa_fst.audio import Audio
from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.features import Affine, Projection
from nevisa_fst.features.warping import best_warp, log_volume
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import read_recipe
from tests import hums
from tests.adaptation.test_fmllr import speaker

QUICK = MappingSettings(units=32, steps=300, copies=1)


def raised(samples, pitch):
    return soxr.resample(samples, pitch * hums.RATE, hums.RATE)


def speak(model, count, pitch=1.0, noise=0.0, seed=1):
    rng, samples = np.random.default_rng(seed), []
    for number in range(count):
        clean = raised(hums.speak(words := hums.sentence(rng), rng)[0], pitch)
        heard = np.pad(clean, (400, 0)) + rng.normal(0, noise, len(clean) + 400) if noise else clean
        audio, clean = (Audio.from_array(each, hums.RATE) for each in (heard, clean))
        samples.append(Sample(str(number), audio, transcript_graph(model, words), clean))
    return samples


@pytest.fixture(scope="module")
def model(hum_model):
    return Model.load(hum_model)


@pytest.mark.parametrize("warp", np.arange(80, 121, 2) / 100)
def test_the_search_reaches_every_warp_of_the_grid(warp):
    assert best_warp(lambda tried: -abs(tried - warp)) == warp


def test_the_volume_changes_by_the_jacobian_of_a_linear_map():
    rng = np.random.default_rng(0)
    frames, matrix = rng.normal(size=(200, 4)), rng.normal(size=(4, 4))
    expected = np.linalg.slogdet(matrix)[1]
    assert log_volume(frames @ matrix) - log_volume(frames) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("pitch", [0.93, 1.0, 1.08])
def test_vtln_undoes_a_planted_pitch(model, pitch):
    assert vtln(model, speak(model, 4, pitch)).front_end.mfcc.warp == pytest.approx(1 / pitch, abs=0.02)


def test_training_normalises_speakers_and_the_model_warps_by_itself(tmp_path):
    pitches, corpus = (0.94, 1.0, 1.0, 1.06), hums.write_corpus(tmp_path / "corpus", 60, seed=0)
    for number, file in enumerate(sorted(corpus.glob("*.wav"))):
        soundfile.write(file, raised(soundfile.read(file)[0], pitches[number % 4]), hums.RATE)
    utterances = [replace(each, speaker=str(int(each.id) % 4)) for each in read_corpus(corpus).utterances]
    recipe, language = read_recipe(tmp_path / "recipe.toml"), choose_language(None, tmp_path / "lexicon.dic")
    recipe = replace(recipe, stages=(recipe.stages[0], replace(recipe.stages[1], vtln=True)))
    with workers(1) as pool:
        assert train(Corpus(tuple(utterances)), language, tmp_path / "model", recipe, pool) == []
    assert not (tmp_path / "model.checkpoints").exists()
    model = Model.load(tmp_path / "model")
    acoustic = model.acoustic
    for pitch in (0.9, 1.1):
        samples = speak(model, 3, pitch)
        warp = likeliest_warp(acoustic.voice, acoustic.front_end, samples[0].audio)
        assert warp == pytest.approx(1 / pitch, abs=0.04)
        expected = acoustic.front_end.warped(warp)(samples[0].audio).features
        np.testing.assert_array_equal(acoustic.analyse(samples[0].audio).features, expected)
    assert vtln(model, samples).voice is None
    for length in (0, 100, 8000):
        assert np.isfinite(acoustic.analyse(Audio(np.zeros(length, np.float32), hums.RATE)).features).all()


def test_fmllr_undoes_a_planted_map(model):
    """The likeliest transform of unskewed chords is not the identity, so they are adapted to as well."""
    size, samples = model.acoustic.front_end.dimension, speak(model, 40)
    planted = np.diag(np.random.default_rng(0).uniform(0.7, 1.4, size))
    skewed = replace(model.acoustic, projection=Projection(planted.astype(np.float32)))
    adapted = fmllr(replace(model, acoustic=skewed), samples)
    kinds = model.acoustic, skewed, fmllr(model, samples), adapted
    true, before, best, after = (kind.analyse(samples[0].audio).features for kind in kinds)
    assert np.std(after - best) < 0.5 * np.std(before - true)


def test_a_planted_scale_and_bias_are_recovered():
    gmm, features, senones, planted = speaker(0, 20_000, components=1)
    canonical, scale = features @ planted[:, :-1].T + planted[:, -1], np.array([0.5, 1, 1.5, 2])
    found = FmllrStatistics.of_frames(gmm, (canonical - 1) / scale, senones).solve_diagonal()
    np.testing.assert_allclose(found, np.column_stack([np.diag(scale), np.ones(4)]), atol=0.03)
    found = FmllrStatistics.of_frames(gmm, canonical - 1, senones).solve_diagonal(scaled=False)
    np.testing.assert_allclose(found, np.column_stack([np.eye(4), np.ones(4)]), atol=0.03)


def test_with_little_speech_fmllr_is_diagonal_and_says_so(model, monkeypatch):
    warnings = []
    monkeypatch.setattr(
        "nevisa_fst.progress.log.warning", lambda text, *values: warnings.append(text % values)
    )
    matrix = fmllr(model, speak(model, 1)).transform.matrix[:, :-1]
    assert np.count_nonzero(matrix) == len(matrix) and "only a diagonal one" in warnings[0]


@pytest.mark.parametrize("method", [vtln, fmllr, mapping])
def test_a_method_without_speech_names_the_cause(model, method):
    blip = Audio(np.zeros(10, np.float32), hums.RATE)
    for samples in ([], [replace(speak(model, 1)[0], audio=blip, clean=blip)]):
        with pytest.raises(NevisaError, match="speech"):
            method(model, samples)


def test_the_gradients_are_those_of_finite_differences():
    rng = np.random.default_rng(0)
    layers = [rng.normal(size=shape) for shape in ((4, 5), (6, 4), (5, 2))]
    batch = rng.normal(size=(7, 3)), rng.normal(size=(7, 2))
    error, gradients = error_and_gradients(layers, *batch)
    for matrix, gradient in zip(layers, gradients, strict=True):
        for place in np.ndindex(matrix.shape):
            matrix[place] += 1e-7
            slope = (error_and_gradients(layers, *batch)[0] - error) / 1e-7
            matrix[place] -= 1e-7
            assert gradient[place] == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("residual", [False, True])
def test_a_planted_curve_is_learned(residual):
    clean = np.random.default_rng(0).normal(2, 1, (3000, 3)).astype(np.float32)
    distorted = np.logaddexp(clean, 1)[:, ::-1]
    settings = replace(QUICK, reach=0, residual=residual, input_noise=0, steps=800)
    assert (
        np.std(fit_map([(distorted[:2000], clean[:2000])], settings)(distorted[2000:]) - clean[2000:]) < 0.1
    )


def test_mapping_brings_delayed_noisy_speech_nearer_to_clean(model):
    *samples, unseen = speak(model, 12, noise=0.03)
    audio, true = unseen.audio.cut(400 / hums.RATE, None), model.acoustic.analyse(unseen.clean).features
    before, after = (
        it.analyse(audio).features - true for it in (model.acoustic, mapping(model, samples, QUICK))
    )
    assert np.mean(after**2) < 0.5 * np.mean(before**2)


def test_mapping_needs_true_pairs(model):
    (sample,) = speak(model, 1)
    with pytest.raises(NevisaError, match="no sample has a clean recording"):
        mapping(model, [replace(sample, clean=None)])
    with pytest.raises(NevisaError, match="recorded at once"):
        mapping(model, [replace(sample, clean=sample.clean.cut(0, 0.2))])


def test_the_gain_is_the_share_won_back():
    assert gain(clean=90, distorted=50, adapted=80) == gain(clean=10, distorted=50, adapted=20) == 0.75
    with pytest.raises(NevisaError, match="lost no accuracy"):
        gain(90, 90, 91)


def test_an_unknown_enhancement_lists_the_choices():
    with pytest.raises(NevisaError, match="choose from: subtraction, multiband"):
        enhancing("weiner")


def test_all_that_the_methods_change_is_stored(model, tmp_path):
    samples, lm = speak(model, 4, 1.05, noise=0.02), model.language_model()
    for method in (enhancing("wiener"), vtln, lambda *given: mapping(*given, QUICK), fmllr):
        model = replace(model, acoustic=method(model, samples))
    replace(model, path=tmp_path / "model").save(lm)
    stored, audio = Model.load(tmp_path / "model").acoustic, samples[0].audio
    np.testing.assert_array_equal(stored.analyse(audio).features, model.acoustic.analyse(audio).features)
    assert stored.analyse(audio.cut(0, 0.001)).features.shape == (0, stored.front_end.dimension)
    np.savez(tmp_path / "model" / "transform.npz", matrix=np.eye(3))
    with pytest.raises(ModelError, match="damaged: its mapping or its transform does not fit"):
        Model.load(tmp_path / "model")
    with pytest.raises(ModelError, match=r"not written, .* transform does not fit"):
        replace(model, path=tmp_path / "bad", acoustic=replace(stored, transform=Affine(np.eye(3)))).save(lm)
