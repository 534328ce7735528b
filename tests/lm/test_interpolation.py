import math
import random

import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm import estimate, fit_weights, interpolate


def test_every_ngram_of_any_part_gets_the_weighted_mean(text, plain):
    parts = [estimate(text(1, 60, 15), order=2), estimate(text(2, 60, 25), order=4, smoothing="katz")]
    first, second, mixed = map(plain, (*parts, interpolate(parts, [3, 1])))
    expected = {
        ngram: 0.75 * first.probability(ngram[:-1], ngram[-1])
        + 0.25 * second.probability(ngram[:-1], ngram[-1])
        for ngram in {*first.listed, *second.listed}
    }
    assert mixed.listed == pytest.approx(expected)


def test_a_weight_of_one_gives_back_that_model(text):
    parts, test = [estimate(text(seed, 100, 10)) for seed in (1, 2)], text(3, 30, 10)
    assert interpolate(parts, [0, 1]).score_words(test) == pytest.approx(parts[1].score_words(test))


def test_planted_weights_are_recovered(text, plain):
    models = [estimate(text(seed, 200, 12), order=2) for seed in (1, 2, 3)]
    sources, planted, rng = [plain(model) for model in models], [0.6, 0.3, 0.1], random.Random(0)
    held_out = []
    for _ in range(2500):
        sentence = ["<s>"]
        while sentence[-1] != "</s>":
            [source] = rng.choices(sources, planted)
            sentence += rng.choices(
                source.words, [source.probability((sentence[-1],), w) for w in source.words]
            )
        held_out.append(sentence[1:-1])
    assert fit_weights(models, held_out) == pytest.approx(planted, abs=0.03)


def test_a_word_counts_for_the_models_that_know_it():
    models = [estimate([["a"]], order=1), estimate([["b"]], order=1)]
    assert fit_weights(models, [["a", "a", "stranger", "a", "b"]]) == pytest.approx([0.75, 0.25], abs=1e-5)


@pytest.mark.parametrize("weights", [[1], [1, -1], [0, 0], [1, math.nan], [1, math.inf]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(NevisaError, match="weights"):
        interpolate([estimate([["a"]])] * 2, weights)
