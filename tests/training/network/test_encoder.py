"""`nevisa train --encoder`, on the hums and a random encoder."""

import shutil

import numpy as np
import pytest

from nevisa_fst import ModelError, NevisaError, Recognizer
from nevisa_fst.corpus import read_corpus
from nevisa_fst.languages import choose_language
from nevisa_fst.parallel import workers
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import read_recipe
from tests import hums, random_whisper

RECIPE = hums.RECIPE.replace("8000", "16000\nfront_end.mfcc.high_hz = 3800") + (
    """
[network]
hours = 0.6
blocks = 1
width = 24
units = 48
batch_seconds = 15
learning_rate = 0.02
encoder = {copies = 2, dropout = 0.05}
augmentation = {speed = 0.02, vocal_tract = 0.0, room = 0.1, telephone = 0.0}
"""
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, nevisa):
    folder = tmp_path_factory.mktemp("encoder")
    corpus, encoder = (
        hums.write_corpus(folder / "corpus", 40, seed=0),
        random_whisper.write(folder / "whisper"),
    )
    (folder / "network.toml").write_text(RECIPE)
    done = nevisa(
        *("train", corpus, "-o", folder / "model", "--lexicon", folder / "lexicon.dic", "--jobs", 1),
        *("--recipe", folder / "network.toml", "--encoder", encoder, "--work", folder / "work"),
    )
    assert done.returncode == 0, done.stderr
    return folder


def test_it_recognizes_new_sentences_at_their_times(folder):
    recognizer, rng = Recognizer(folder / "model"), np.random.default_rng(7)
    for _ in range(6):
        words = hums.sentence(rng)
        samples, times = hums.speak(words, rng)
        result = recognizer.transcribe(samples, hums.RATE)
        assert result.text.split() == words
        np.testing.assert_allclose([(word.start, word.end) for word in result.words], times, atol=0.1)


def test_a_stream_gives_partial_results_with_no_cheaper_model(folder):
    words, stream, partials = (
        ["Ab", "Cad", "Ceb", "Dace"] * 2,
        Recognizer(folder / "model").stream(hums.RATE),
        [],
    )
    for chunk in np.array_split(hums.speak(words, np.random.default_rng(5))[0], 20):
        assert stream.feed(chunk) == []
        partials.append(stream.partial().text.split())
    assert partials[12][:2] == words[:2] and stream.finish().text.split() == words


def test_a_longer_training_encodes_nothing_again_and_one_more_copy_only_that(folder, tmp_path):
    work, language = (
        shutil.copytree(folder / "work", tmp_path / "work"),
        choose_language(None, folder / "lexicon.dic"),
    )
    before = {path.name for path in work.glob("encoded-*")}
    (tmp_path / "more.toml").write_text(RECIPE.replace("copies = 2", "copies = 3").replace("0.6", "0.02"))
    recipe = read_recipe(tmp_path / "more.toml", str(folder / "whisper"))
    with workers(1) as pool:
        train(read_corpus(folder / "corpus"), language, tmp_path / "model", recipe, pool, work=work)
    assert (len(before), len(list(work.glob("encoded-*")))) == (2, 3)


def test_on_another_machine_the_encoder_comes_from_a_copy(folder, tmp_path, nevisa, monkeypatch):
    monkeypatch.setenv("NEVISA_CACHE", str(tmp_path / "cache"))
    model = shutil.copytree(folder / "model", tmp_path / "model")
    header = model / "model.json"
    header.write_text(header.read_text().replace(str(folder / "whisper"), str(tmp_path / "gone")))
    with pytest.raises(ModelError, match=r"gone: .* `nevisa download MODEL --from FOLDER`"):
        Recognizer(model).prepare()
    other = random_whisper.write(tmp_path / "other", random_whisper.tensors(seed=1))
    assert "the stem is not that of" in nevisa("download", model, "--from", other).stderr
    assert nevisa("download", model, "--from", folder / "whisper").returncode == 0
    samples = hums.speak(["Ab", "Cad"], np.random.default_rng(5))[0]
    assert Recognizer(model).transcribe(samples, hums.RATE).text == "Ab Cad"


def test_an_unknown_encoder_is_refused_before_any_training(folder, tmp_path, nevisa):
    options = ["--lexicon", folder / "lexicon.dic", "--encoder", "whisper-smal", "--jobs", 1]
    done = nevisa("train", folder / "corpus", "-o", tmp_path / "model", *options)
    assert done.returncode and "choose from whisper-tiny, whisper-base, whisper-small" in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_option_brings_defaults_and_comes_before_the_file(tmp_path):
    (tmp_path / "recipe.toml").write_text('[network]\nwidth = 64\nencoder.name = "whisper-tiny"')
    named, overruled = (read_recipe(tmp_path / "recipe.toml", it).network for it in (None, "whisper-base"))
    assert (named.encoder.name, overruled.encoder.name, overruled.width) == (
        "whisper-tiny",
        "whisper-base",
        64,
    )
    assert (
        named.blocks == read_recipe(None, "whisper-small").network.blocks < read_recipe(None).network.blocks
    )


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("network.encoder.layers = [4, 2]", "layers must rise"),
        ("network.encoder.layers = [0]", "layers must rise"),
        ('network.encoder.layers = ["top"]', "must be of type int"),
        ("network.encoder.copies = 0", "copies"),
        ('network.encoder = "whisper-small"', "must be a table"),
        ("front_end.mfcc.sample_rate = 8000", "must be 16000"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, table, cause):
    (tmp_path / "recipe.toml").write_text(table)
    with pytest.raises(NevisaError, match=cause):
        read_recipe(tmp_path / "recipe.toml", "whisper-tiny")
