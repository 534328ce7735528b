import math

import numpy as np
import pytest

from nevisa_fst import lm
from nevisa_fst.lm.boosting import FIRST_CEILING, FLOOR, boost


@pytest.fixture(scope="module")
def text():
    rows = np.random.default_rng(0).zipf(1.3, (2000, 6)) % 300
    return [[f"w{number}" for number in row] for row in rows]


@pytest.fixture(scope="module")
def model(text):
    return lm.estimate(text[:1500], vocabulary=[f"w{number}" for number in range(300)])


def test_a_word_gains_its_factor_in_every_context_and_nothing_else_changes(model, text):
    boosted = boost(model, {("w40",): 2.0})
    expected = [math.log(2) * (word == "w40") for sentence in text for word in [*sentence, lm.EOS]]
    assert any(expected)
    assert boosted.score_words(text) - model.score_words(text) == pytest.approx(expected, abs=1e-9)


def test_a_phrase_longer_than_the_order_gains_only_when_it_is_whole(model):
    phrase = ("w1", "w2", "w1", "w3")
    boosted = boost(model, {phrase: 3.0})
    for sentence, gain in [(["w9", *phrase, "w2"], 3), (phrase[:3], 1), (phrase[1:], 1)]:
        assert boosted.score(sentence) - model.score(sentence) == pytest.approx(math.log(gain))


@pytest.mark.parametrize("phrase", [("new",), ("new", "name"), ("w7", "new", "name")])
def test_unknown_words_start_from_the_floor(text, phrase):
    unigram = lm.estimate(text, order=1)
    gained = boost(unigram, {phrase: 20.0}).score(phrase) - unigram.score([])
    assert gained == pytest.approx(math.log(20 * FLOOR))


def test_no_boost_lets_a_word_crowd_out_the_others(model):
    boosted = boost(model, {("w1",): 1000.0, ("w99",): 1000.0})
    common, rare = (1 + model.words.index(word) for word in ("w1", "w99"))
    assert boosted.log_probability[common] == model.log_probability[common]
    assert boosted.log_probability[rare] == pytest.approx(math.log(FIRST_CEILING))
