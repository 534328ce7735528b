import logging
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from nevisa_fst import ModelError, NevisaError, Recognizer
from nevisa_fst.acoustic import HybridModel
from nevisa_fst.corpus import read_corpus
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training.network import fitting
from nevisa_fst.training.pipeline import Extras, train
from nevisa_fst.training.recipe import read_recipe
from tests import hums

NETWORK = """
[network]
hours = {hours}
blocks = 2
width = 24
units = 48
batch_seconds = {batch}
learning_rate = 0.02
augmentation = {{speed = 0.02, vocal_tract = 0.0, masking = 0.0, room = 0.1, telephone = 0.0}}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory, nevisa):
    """A network for the hums that shares its layers with the same hums under other names."""
    folder = tmp_path_factory.mktemp("hybrid")
    corpus, other = (
        hums.write_corpus(folder / "corpus", 40, seed=0),
        hums.write_corpus(folder / "other", 10, seed=1),
    )
    (folder / "other.dic").write_text(
        "".join(f"{w} {' '.join(p.upper())}\n" for w, p in hums.LEXICON.items())
    )
    (folder / "network.toml").write_text(hums.RECIPE + NETWORK.format(hours=0.8, batch=15))
    rng = np.random.default_rng(0)
    soundfile.write(folder / "noise.wav", rng.normal(0, 0.1, 4000), 16000)
    soundfile.write(folder / "room.wav", np.append(1, rng.normal(0, 0.02, 800)), 16000)
    done = nevisa(
        *("train", corpus, "-o", folder / "model", "--lexicon", folder / "lexicon.dic", "--jobs", 1),
        *("--recipe", folder / "network.toml", "--borrow", f"{other}={folder / 'other.dic'}"),
        *("--noise", folder / "noise.wav", "--room", folder / "room.wav"),
    )
    assert done.returncode == 0, done.stderr
    assert not (folder / "model.checkpoints").exists()
    return folder


def test_it_recognizes_new_sentences_at_their_times(folder):
    recognizer, rng = Recognizer(folder / "model"), np.random.default_rng(7)
    for _ in range(6):
        words = hums.sentence(rng)
        samples, times = hums.speak(words, rng)
        result = recognizer.transcribe(samples, hums.RATE)
        assert result.text.split() == words
        np.testing.assert_allclose([(word.start, word.end) for word in result.words], times, atol=0.1)


def test_what_the_mixtures_cannot_align_is_listed_and_never_trained_on(folder, tmp_path):
    corpus = shutil.copytree(folder / "corpus", tmp_path / "corpus")
    for number in range(20):  # So that the bad one is in a second shard, which the mixtures never see.
        for suffix in ("wav", "txt"):
            shutil.copy(corpus / f"{number:03}.{suffix}", corpus / f"1{number:02}.{suffix}")
    soundfile.write(corpus / "bad.wav", hums.speak(["Dace"], np.random.default_rng(0))[0][:7000], hums.RATE)
    (corpus / "bad.txt").write_text("Cad Ceb " * 4 + "Ab Ab")
    stages = hums.RECIPE.replace("passes", "minutes = 0.5, passes")
    (tmp_path / "short.toml").write_text(
        stages + NETWORK.format(hours=0.02, batch=15) + "front_end.stack = 2"
    )
    recipe, language = read_recipe(tmp_path / "short.toml"), choose_language(None, folder / "lexicon.dic")
    with workers(1) as pool:
        skipped = train(
            read_corpus(corpus), language, tmp_path / "model", recipe, pool, work=tmp_path / "work"
        )
    assert [problem.id for problem in skipped] == ["bad"]
    labelled = [len(set(np.load(file)["utterance"])) for file in tmp_path.glob("work/labels-*/segments.npy")]
    assert sorted(labelled) == [10, 10, 50, 50]


def test_a_borrowed_corpus_that_its_lexicon_does_not_fit_is_named_at_once(folder, tmp_path):
    language, corpus = choose_language(None, folder / "lexicon.dic"), read_corpus(folder / "other")
    extras, recipe = Extras([(corpus, replace(language, lexicon={}))]), read_recipe(folder / "network.toml")
    with pytest.raises(NevisaError, match=r"borrowed corpus 1 .* no pronunciation"):
        train(corpus, language, tmp_path / "model", recipe, executor=None, extras=extras)


def test_info_describes_it(folder, nevisa):
    described = nevisa("info", folder / "model").stdout
    assert "every 30 ms" in described and "a network of" in described


def test_a_frame_hears_no_further_than_the_stated_context(folder):
    network, rng = Model.load(folder / "model").acoustic.network, np.random.default_rng(0)
    features = rng.normal(size=(2100, len(network.entry))).astype(np.float32)
    before = network(features)
    features[1999] += 1
    past, future = network.context
    changed = np.flatnonzero(np.abs(network(features) - before).max(axis=1) > 1e-5)
    assert (changed[0], changed[-1]) == (1999 - future, 1999 + past)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("output", lambda a: a[1:]),
        ("expand", lambda a: a[:, :2]),
        ("entry", lambda a: a * np.nan),
        ("reaches", lambda a: -a),
    ],
)
def test_a_damaged_network_is_refused(folder, tmp_path, name, damage):
    copy = shutil.copytree(folder / "model", tmp_path / "model")
    arrays = dict(np.load(copy / "network.npz"))
    np.savez(copy / "network.npz", **arrays | {name: damage(arrays[name])})
    with pytest.raises(ModelError, match=r"is damaged: .*network"):
        Model.load(copy)


def test_a_stopped_run_resumes_to_the_same_weights_with_any_number_of_threads(
    folder, tmp_path, monkeypatch, caplog
):
    (tmp_path / "short.toml").write_text(hums.RECIPE + NETWORK.format(hours=0.1, batch=45))
    recipe, language = read_recipe(tmp_path / "short.toml"), choose_language(None, folder / "lexicon.dic")
    monkeypatch.setattr(fitting, "_STEPS_A_CHECKPOINT", 2)
    rate_at = fitting.rate_at

    def trained(name, jobs, until=1.0):
        def stopping(progress):
            if progress > until:
                raise KeyboardInterrupt
            return rate_at(progress)

        monkeypatch.setattr(fitting, "rate_at", stopping)
        with workers(1) as pool:
            train(read_corpus(folder / "other"), language, tmp_path / name, recipe, pool, jobs=jobs)
        return Model.load(tmp_path / name).acoustic

    unbroken = trained("unbroken", jobs=1)
    with pytest.raises(KeyboardInterrupt):
        trained("resumed", jobs=2, until=0.9)
    with caplog.at_level(logging.INFO):
        resumed = trained("resumed", jobs=2)
    assert "round 2/2: 2 of 4 steps, from its checkpoint" in caplog.text
    assert isinstance(resumed, HybridModel) and resumed.output.any()
    np.testing.assert_array_equal(resumed.output, unbroken.output)
    np.testing.assert_array_equal(resumed.network.expand, unbroken.network.expand)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("hours = -1", "hours"),
        ("hours = inf", "hours"),
        ("dropout = 1", "dropout"),
        ("width = 0", "width"),
        ('objective = "ctc"', "choose from mmi, frames"),
        ("augmentation.speed = 0.9", "speed"),
        ("hours = 1\nfront_end.mfcc.sample_rate = 8000", "sample_rate"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, table, cause):
    (tmp_path / "recipe.toml").write_text(f"[network]\n{table}\n")
    with pytest.raises(NevisaError, match=cause):
        read_recipe(tmp_path / "recipe.toml")


@pytest.mark.parametrize(
    ("recipe", "option", "value", "cause"),
    [
        ("recipe.toml", "--noise", "noise.wav", "set network.hours"),
        ("network.toml", "--noise", "absent.wav", "absent.wav"),
        ("network.toml", "--borrow", "other", "CORPUS=LEXICON"),
        ("network.toml", "--borrow", "other=", "CORPUS=LEXICON"),
    ],
)
def test_bad_extras_are_refused_before_any_training(folder, tmp_path, nevisa, recipe, option, value, cause):
    options = ["--lexicon", folder / "lexicon.dic", "--recipe", folder / recipe, option, folder / value]
    done = nevisa("train", folder / "corpus", "-o", tmp_path / "model", "--jobs", 1, *options)
    assert done.returncode and cause in done.stderr
    assert not list(tmp_path.iterdir())
