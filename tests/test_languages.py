import re

import numpy as np
import pytest

from nevisa_fst import Recognizer, languages
from nevisa_fst.corpus import read_corpus
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import Language, Pronunciation, is_tag
from nevisa_fst.parallel import workers
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import read_recipe
from tests import hums


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(languages, "_LANGUAGES", dict(languages._LANGUAGES))


def normalize(text):
    words = (word if is_tag(word) else re.sub(r"\W", "", word.lower()) for word in text.split())
    return " ".join(filter(None, words))


def guess(words):
    return {word: (Pronunciation(tuple(word)),) for word in words if set(word) <= set("abcde")}


def toy():
    """Five letters, each of which is a phone."""
    classes = {"vowel": frozenset("ae"), "voiced-stop": frozenset("bd"), "back": frozenset("ac")}
    return Language("toy", tuple("abcde"), classes, normalize, guess, revision="1")


def test_a_registered_language_is_trained_and_reads_a_new_word(tmp_path, monkeypatch):
    languages.register_language("toy", toy)
    corpus = read_corpus(hums.write_corpus(tmp_path / "corpus", 50, seed=0))
    with workers(1) as pool:
        recipe = read_recipe(tmp_path / "recipe.toml")
        assert train(corpus, languages.named_language("toy"), tmp_path / "model", recipe, pool) == []

    monkeypatch.setitem(hums.LEXICON, "Cab", "cab")
    samples, _ = hums.speak(["Cab", "Ed"], np.random.default_rng(1))
    recognizer = Recognizer(tmp_path / "model", grammar=["Cab, Ed!", "cad ed", "ceb ed"], reject_below=0)
    assert recognizer.transcribe(samples, hums.RATE).text == "cab ed"


def test_a_name_cannot_be_taken_twice_or_differ_from_the_values():
    with pytest.raises(NevisaError, match="ar is already a language"):
        languages.register_language("ar", languages.arabic)
    with pytest.raises(NevisaError, match="is named ar"):
        languages.register_language("arz", languages.arabic)
