import json
import math

import numpy as np
import pytest

from nevisa_fst import lm
from nevisa_fst.errors import FormatError
from nevisa_fst.lm.vocabulary import Text
from tests.lm.class_models import by_the_equations, random_model, random_text

WORDS = list("abcdef")


def scores(model, sentences):
    return model.score_text(Text.encode(sentences))


@pytest.mark.parametrize("smoothing", lm.SMOOTHINGS)
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_scores_follow_the_equations(order, smoothing):
    rng = np.random.default_rng(order)
    (model, counts), text = random_model(rng, WORDS, order, smoothing), random_text(rng, [*WORDS, "?"], 6)
    expected = [score for sentence in text for score in by_the_equations(model.ngrams, counts, sentence)]
    assert scores(model, text) == pytest.approx(expected)


@pytest.mark.parametrize("smoothing", lm.SMOOTHINGS)
def test_hard_classes_sum_to_one_with_an_unseen_word(smoothing):
    text = random_text(np.random.default_rng(0), WORDS)
    class_of = {word: number % 3 for number, word in enumerate(WORDS)}
    model = lm.estimate_classes(text, class_of, smoothing=smoothing, vocabulary=[*WORDS, "z"])
    following = [scores(model, [["a", "b", *word]])[2] for word in [*WORDS, "z", ""]]
    assert np.exp(following).sum() == pytest.approx(1)


@pytest.mark.parametrize("smoothing", ["add-one", "katz", "witten-bell"])
def test_a_class_for_each_word_gives_the_word_model_at_any_order(smoothing):
    rng = np.random.default_rng(0)
    text, test = random_text(rng, WORDS), random_text(rng, WORDS)
    model = lm.estimate_classes(text, {word: n for n, word in enumerate(WORDS)}, smoothing=smoothing)
    for order in (1, 2, 3):
        words = lm.estimate(text, order=order, smoothing=smoothing, vocabulary=WORDS)
        assert scores(model.shortened(order), test) == pytest.approx(words.score_words(test))


def test_tags_reach_words_by_bayes_rule():
    given = {"run": {"N": 0.25, "V": 0.75}, "dog": {"N": 0.999, "V": 0.001}, "cat": {"N": 1.0}}
    text = [["run"] * 4 + ["dog"] * 2 + ["cat"]]
    model = lm.estimate_tags(text, [["N", "V"]], given.__getitem__, vocabulary=["run", "dog"])
    assert model.words[2:] == ("dog", "run")
    np.testing.assert_allclose(np.exp(model.log_membership[2:]), [[2 / 4, 0], [1, 1 / 4]])


def test_a_mixture_is_the_mean_and_its_weights_are_the_likeliest():
    rng = np.random.default_rng(1)
    classes, words = (
        random_model(rng, WORDS)[0],
        lm.estimate(random_text(rng, WORDS[:5]), vocabulary=WORDS[:5]),
    )
    assert scores(lm.Mixture.of([words, classes], [3, 1]), [["f"]])[0] == pytest.approx(
        scores(classes, [["f"]])[0] + math.log(0.25)
    )
    held_out = random_text(rng, [*WORDS, "?"])
    grid = [lm.perplexity(lm.Mixture.of([words, classes], [w, 50 - w]), held_out).value for w in range(1, 50)]
    assert lm.perplexity(lm.Mixture.fitted([words, classes], held_out), held_out).value <= min(grid) + 1e-6


def test_stored_models_come_back(tmp_path):
    rng = np.random.default_rng(0)
    classes, text = random_model(rng, WORDS)[0], random_text(rng, WORDS)
    for model in (classes, lm.estimate(text), lm.Mixture.of([lm.estimate(text), classes], [1, 4])):
        lm.write_model(model, tmp_path / "model")
        assert scores(lm.read_model(tmp_path / "model"), text) == pytest.approx(scores(model, text), abs=1e-5)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("header", lambda header: json.dumps(json.loads(str(header)) | {"version": 2}), "newer"),
        ("header", lambda header: "[]", "not one that"),
        ("header", lambda header: "[" * 100_000, "damaged"),
        ("0.classes", lambda classes: classes + 50, "class that does not exist"),
        ("0.log_membership", lambda weights: weights[1:], "do not match"),
        ("0.log_membership", lambda weights: weights * np.nan, "not a probability"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, name, change, message):
    lm.write_model(random_model(np.random.default_rng(0), WORDS)[0], path := tmp_path / "model.npz")
    with np.load(path) as archive:
        arrays = dict(archive)
    np.savez(path, **arrays | {name: change(arrays[name])})
    with pytest.raises(FormatError, match=message):
        lm.read_model(path)
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(FormatError, match="cut off"):
        lm.read_model(path)
