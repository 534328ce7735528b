import json

import numpy as np
import pytest
import soundfile

from nevisa_fst.errors import ModelError
from nevisa_fst.syllables.front_end import WordFrontEnd
from nevisa_fst.syllables.model import SyllableModel
from nevisa_fst.syllables.recognizer import SyllableRecognizer
from nevisa_fst.syllables.settings import SyllableSettings
from nevisa_fst.syllables.takes import Take
from nevisa_fst.syllables.training import train
from nevisa_fst.syllables.words import SpokenWord
from tests.syllables.voice import RATE, WORDS, say


def trained(settings, repeats=3):
    rng = np.random.default_rng(0)
    words = list(WORDS.items()) * repeats
    return train(
        [Take(word, said, SpokenWord.find(say(said, rng)[0], settings)) for word, said in words], settings
    )


@pytest.mark.parametrize("boundaries", ["envelope", "counts", "search"])
@pytest.mark.parametrize("kind", ["lpc", "parcor", "mfcc"])
def test_new_takes_are_recognized_by_a_stored_model(kind, boundaries, tmp_path):
    trained(SyllableSettings(WordFrontEnd(kind, 8, False), boundaries=boundaries, gaussians=2)).save(tmp_path)
    recognizer, rng = SyllableRecognizer(SyllableModel.load(tmp_path)), np.random.default_rng(1)
    assert [recognizer.recognize(say(said, rng)[0]).word for said in WORDS.values()] == list(WORDS)


@pytest.mark.parametrize(("dictionary", "word"), [("none", None), ("ranks", "kusodi")])
def test_the_post_processor_mends_a_wrong_syllable(dictionary, word):
    model = trained(SyllableSettings(boundaries="envelope", dictionary=dictionary), repeats=1)
    assert (
        SyllableRecognizer(model).recognize(say(["ku", "ba", "di"], np.random.default_rng(1))[0]).word == word
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "newer"),
        ({"syllables": ["ba"]}, "do not fit"),
        ({"words": {"x": ["y"]}}, "its words"),
    ],
)
def test_a_damaged_model_is_refused(change, cause, tmp_path):
    trained(SyllableSettings(), repeats=1).save(tmp_path)
    header = tmp_path / "syllable-model.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | change))
    with pytest.raises(ModelError, match=cause):
        SyllableModel.load(tmp_path)


def test_the_commands_skip_bad_recordings_and_know_an_unrecorded_word(nevisa, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, corpus = np.random.default_rng(0), tmp_path / "corpus"
    corpus.mkdir()
    for number, (word, said) in enumerate(list(WORDS.items()) * 2):
        soundfile.write(corpus / f"{number}.wav", say(said, rng)[0].samples, RATE)
        (corpus / f"{number}.txt").write_text(word)
    soundfile.write(corpus / "silent.wav", np.zeros(RATE), RATE)
    (corpus / "broken.wav").write_text("not audio")
    for name in ("silent", "broken"):
        (corpus / f"{name}.txt").write_text("ba")
    entries = WORDS | {"soba": ("so", "ba"), "zo": ("zo",)}
    (tmp_path / "my.dic").write_text("".join(f"{word} {' '.join(said)}\n" for word, said in entries.items()))
    command = ["syllables", "train", corpus, "-o", "model", "--lexicon", "my.dic", "--words", "more.txt"]

    (tmp_path / "more.txt").write_text("soba\nzo\n")
    assert "more.txt:2: zo has the syllable zo" in nevisa(*command).stderr
    (tmp_path / "more.txt").write_text("soba\n")
    assert "5 words of 4 syllables, from 8 takes; the 2 skipped" in nevisa(*command).stderr
    assert "silent: holds no speech" in (tmp_path / "model/skipped.txt").read_text()

    soundfile.write("new.wav", say(["so", "ba"], rng)[0].samples, RATE)
    done = nevisa("syllables", "recognize", corpus / "silent.wav", "new.wav", "--model", "model")
    assert (done.returncode, done.stdout) == (1, "new soba\n")
    assert "silent: holds no speech" in done.stderr
