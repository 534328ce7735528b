import math

import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm import SMOOTHINGS, estimate, perplexity, prune
from nevisa_fst.lm.pruning import removal_entropy


def entropy_without(model, ngram):
    """Remove one n-gram, renormalise its history, and sum the relative entropy over all words."""
    history = ngram[:-1]
    before = {word: model.probability(history, word) for word in model.words}
    lower = {word: model.probability(history[1:], word) for word in model.words}
    freed = [word for word in model.words if word == ngram[-1] or (*history, word) not in model.listed]
    backoff = sum(before[word] for word in freed) / sum(lower[word] for word in freed)
    chance = math.prod(
        model.probability(history[:end], "</s>" if word == "<s>" else word)
        for end, word in enumerate(history)
    )
    return chance * sum(before[word] * math.log(before[word] / (backoff * lower[word])) for word in freed)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_the_entropy_of_each_removal_equals_brute_force(text, plain, smoothing):
    model = estimate(text(1, 60, 15), smoothing=smoothing)
    reference, unigrams = plain(model), len(model.words) + 1
    expected = [entropy_without(reference, ngram) for ngram in reference.ngrams[unigrams:]]
    assert removal_entropy(model)[unigrams:] == pytest.approx(expected, abs=1e-12)


def test_a_threshold_keeps_the_ngrams_above_it_and_their_parts(text, plain):
    model = estimate(text(1, 60, 15), order=4)
    reference = plain(model)
    above = [g for g in reference.listed if len(g) == 1 or math.expm1(entropy_without(reference, g)) >= 2e-3]
    parts = {g[start:stop] for g in above for stop in range(len(g) + 1) for start in range(stop)}
    assert len(above) < len(parts) < model.size
    kept = plain(prune(model, threshold=2e-3)).listed
    assert kept == {ngram: reference.listed[ngram] for ngram in parts}


def test_a_size_is_met_exactly_and_more_ngrams_fit_better(text):
    sentences = text(1, 300, 30)
    model = estimate(sentences, smoothing="witten-bell")
    sizes = [len(model.words), 100, 400, model.size]
    pruned = [prune(model, size=size) for size in sizes]
    assert [smaller.size for smaller in pruned] == sizes
    fits = [perplexity(smaller, sentences).value for smaller in pruned]
    assert fits == sorted(fits, reverse=True)


def test_pruning_nothing_changes_nothing(text):
    model = estimate(text(1, 60, 15))
    for same in (prune(model, threshold=0), prune(model, size=10**9)):
        assert same.log_backoff == pytest.approx(model.log_backoff)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({}, "a threshold or a size"), ({"threshold": -1}, "0 or more"), ({"size": 2}, "3 unigrams all stay")],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(NevisaError, match=message):
        prune(estimate([["a"]]), **settings)
