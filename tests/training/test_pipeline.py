from dataclasses import replace

import numpy as np
import pytest
import soundfile

from nevisa_fst import Recognizer
from nevisa_fst.acoustic import BREATH, FILLERS, NOISE, Topology
from nevisa_fst.audio import Audio
from nevisa_fst.corpus import Recording, Utterance, load_audio, read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.errors import FormatError, ModelError, NevisaError
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training import passes
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import Recipe, Stage, read_recipe
from nevisa_fst.training.shards import make_shards
from tests import hums


@pytest.fixture
def corpus(tmp_path):
    return hums.write_corpus(tmp_path / "corpus", 80, seed=0)


def run(corpus, output, **changes):
    recipe = replace(read_recipe(corpus.parent / "recipe.toml"), **changes)
    with workers(1) as pool:
        return train(
            read_corpus(corpus), choose_language(None, corpus.parent / "lexicon.dic"), output, recipe, pool
        )


def assert_recognizes_new_speech(model):
    recognizer, rng = Recognizer(model), np.random.default_rng(1)
    for _ in range(10):
        words = hums.sentence(rng)
        samples, times = hums.speak(words, rng)
        result = recognizer.transcribe(samples, hums.RATE)
        assert result.text == " ".join(words)
        np.testing.assert_allclose([(word.start, word.end) for word in result.words], times, atol=0.08)


def test_a_flat_start_learns_the_words_and_their_times(hum_model):
    assert_recognizes_new_speech(hum_model)
    acoustic = Model.load(hum_model).acoustic
    assert (acoustic.hmms.senones, acoustic.gmm.weights.shape[1]) == (40, 2)


def test_so_do_five_states_with_skips_tied_by_clustering(corpus, tmp_path):
    steps = (Stage("monophone", gaussians=1, passes=4, iterations=1), Stage("cluster", 60, 2, passes=2))
    run(corpus, tmp_path / "model", topology=Topology(5, 2, skips=True), stages=steps)
    assert_recognizes_new_speech(tmp_path / "model")
    hmms = Model.load(tmp_path / "model").acoustic.hmms
    assert hmms.senones == 60
    assert np.array_equal(hmms.transitions[:, 2] > 0, hmms.owners[1] + 2 <= hmms.lengths[hmms.owners[0]])


def test_a_stopped_run_resumes_to_the_model_of_an_unbroken_one(corpus, tmp_path, hum_model, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(passes, "tie_by_tree", stop)
        run(corpus, tmp_path / "model")
    assert not (tmp_path / "model").exists()
    monkeypatch.setattr(passes, "segment_linearly", stop)
    monkeypatch.setattr("nevisa_fst.training.shards.load_short_audio", stop)
    run(corpus, tmp_path / "model")
    resumed, unbroken = (Model.load(path).acoustic for path in (tmp_path / "model", hum_model))
    assert resumed.hmms.fingerprint == unbroken.hmms.fingerprint
    np.testing.assert_allclose(resumed.gmm.means, unbroken.gmm.means, atol=1e-3)
    assert not (tmp_path / "model.checkpoints").exists()


def test_bad_utterances_are_skipped_and_listed(corpus, tmp_path):
    (corpus / "000.wav").write_bytes(b"not audio at all")
    (corpus / "001.txt").write_text("Ab Zed")
    (corpus / "002.txt").unlink()
    (corpus / "003.txt").write_text("Dace " * 60)
    soundfile.write(corpus / "004.wav", np.zeros(8000), 8000)
    (corpus / "005.wav").unlink()
    causes = dict(run(corpus, tmp_path / "model"))
    expected = ["not an audio", "for Zed", "no transcript", "not be aligned", "no speech", "no audio"]
    assert sorted(causes) == [f"{number:03}" for number in range(6)]
    assert all(part in causes[id] for id, part in zip(sorted(causes), expected, strict=True))
    assert len((tmp_path / "model" / "skipped.txt").read_text().splitlines()) == 6
    assert_recognizes_new_speech(tmp_path / "model")


def test_tagged_noise_and_breath_train_their_own_models(corpus, tmp_path):
    rng = np.random.default_rng(2)
    sounds = {
        "[cough]": lambda: np.cumsum(rng.normal(0, 0.02, 2400)),
        "[breath]": lambda: rng.normal(0, 0.03, 2400),
    }

    def utterance(tag):
        first, second = hums.sentence(rng)[:2], hums.sentence(rng)[:2]
        before = hums.speak(first, rng)[0]
        return np.concatenate([before, sounds[tag](), hums.speak(second, rng)[0]]), first, second, len(before)

    for number in range(40):
        tag = list(sounds)[number % 2]
        samples, first, second, _ = utterance(tag)
        soundfile.write(corpus / f"tag{number}.wav", samples, hums.RATE, "FLOAT")
        (corpus / f"tag{number}.txt").write_text(" ".join([*first, tag, *second]))
    assert run(corpus, tmp_path / "model") == []
    acoustic = Model.load(tmp_path / "model").acoustic
    for tag, filler in zip(sounds, (NOISE, BREATH), strict=True):
        samples, first, second, start = utterance(tag)
        features = acoustic.front_end(Audio.from_array(samples, hums.RATE)).features[start // 80 + 8 :][:14]
        assert np.median(
            acoustic.hmms.owners[0, acoustic.gmm.score(features).argmax(axis=1)]
        ) == FILLERS.index(filler)
        assert Recognizer(tmp_path / "model").transcribe(samples, hums.RATE).text == " ".join(first + second)


def test_training_refuses_at_once_what_cannot_work(corpus):
    with pytest.raises(ModelError, match="not a model folder"):
        run(corpus, corpus)
    (corpus.parent / "lexicon.dic").write_text("other a b\n")
    with pytest.raises(NevisaError, match=r"none of the utterances .* no pronunciation"):
        run(corpus, corpus.parent / "model")
    (corpus.parent / "lexicon.dic").write_text("".join(f"word{n} phone{n}\n" for n in range(121)))
    with pytest.raises(NevisaError, match="121 phones; the limit is 120"):
        run(corpus, corpus.parent / "model")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("topology.state = 5", "did you mean states"),
        ("topology.states = 0", "between 1 and 12"),
        ('stages = [{tying = "tree"}]', "first stage"),
        ("stages = [", "recipe.toml: "),
        ("front_end.mfcc.frame_length_ms = inf", "frame_length_ms"),
        ("front_end.dynamic_range_db = nan", "not a number"),
    ],
)
def test_a_wrong_recipe_is_named(tmp_path, text, message):
    (tmp_path / "recipe.toml").write_text(text)
    with pytest.raises(FormatError, match=message):
        read_recipe(tmp_path / "recipe.toml")


def test_a_sample_rate_brings_the_papers_settings(tmp_path):
    (tmp_path / "recipe.toml").write_text("[front_end.mfcc]\nsample_rate = 22050\ncepstra = 12\n")
    mfcc = read_recipe(tmp_path / "recipe.toml").front_end.mfcc
    assert (mfcc.frame_length_ms, mfcc.frame_shift_ms, mfcc.cepstra) == (20, 8, 12)


def test_real_speech_in_another_language(data, tmp_path):
    """Forty Arabic commands from six new speakers."""
    language = choose_language(None, data / "pronunciations/ar-commands.tsv")
    recipe = Recipe(
        stages=(Stage("monophone", gaussians=2, passes=5, iterations=2, minutes=10), Stage(passes=2))
    )
    with workers(2) as pool:
        train(read_corpus(data / "speech/ar-commands-train"), language, tmp_path, recipe, pool)
    recognizer, test = Recognizer(tmp_path), read_corpus(data / "speech/ar-commands-test").utterances
    heard = {utterance.id: recognizer.transcribe(audio).text for utterance, audio in load_audio(test)}
    assert score({utterance.id: utterance.text for utterance in test}, heard, str).wer < 15


def test_only_its_own_checkpoints_are_removed(corpus, tmp_path):
    (tmp_path / "model.checkpoints").mkdir()
    (tmp_path / "model.checkpoints/notes.txt").write_text("mine")
    run(corpus, tmp_path / "model", stages=(Stage("monophone", passes=1),))
    assert [entry.name for entry in (tmp_path / "model.checkpoints").iterdir()] == ["notes.txt"]


def test_features_are_made_again_when_a_piped_file_appears(corpus, tmp_path):
    utterances = [Utterance("a", Recording(tmp_path, "cat late.wav"), "Ab")]
    with workers(1) as pool:
        arguments = utterances, {"Ab": ()}, Recipe().front_end, tmp_path / "work", pool
        assert "late.wav" in make_shards(*arguments)[1][0].cause
        (corpus / "000.wav").rename(tmp_path / "late.wav")
        assert make_shards(*arguments)[1] == []
