import math
from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm import SMOOTHINGS, estimate, frequent_words
from nevisa_fst.lm.smoothing import good_turing_discounts


def count(sentences, order):
    counts = Counter()
    for sentence in sentences:
        marked = ("<s>", *sentence, "</s>")
        for stop in range(2, len(marked) + 1):
            counts.update(marked[start:stop] for start in range(max(0, stop - order), stop))
    return counts


def textbook(sentences, order, smoothing, cutoffs, words):
    """P(word | history) by the recursive formulas of Chen and Goodman."""
    raw = count(sentences, order)
    counts = dict(raw)
    if smoothing == "kneser-ney":
        counts.update(Counter(ngram[1:] for ngram in raw if len(ngram) > 1))
    followers, n = defaultdict(dict), defaultdict(Counter)
    for ngram, c in counts.items():
        followers[ngram[:-1]][ngram[-1]] = c
        n[len(ngram)][c] += 1

    def kneser_ney(c, n):
        y = n[1] / (n[1] + 2 * n[2])
        return c - [1 - 2 * y * n[2] / n[1], 2 - 3 * y * n[3] / n[2], 3 - 4 * y * n[4] / n[3]][min(c, 3) - 1]

    def katz(c, n):
        for k in (5, 4, 3, 2):
            if all(n[r] for r in range(1, k + 2)) and (top := (k + 1) * n[k + 1] / n[1]) < 1:
                ratio = {r: ((r + 1) * n[r + 1] / n[r] / r - top) / (1 - top) for r in range(1, k + 1)}
                if all(0 < d < 1 for d in ratio.values()):
                    return c * ratio.get(c, 1)
        return c - 0.5

    @cache
    def distribution(history):
        lower = distribution(history[1:]) if history else dict.fromkeys(words, 1 / len(words))
        seen, total = followers[history], sum(followers[history].values())
        if smoothing == "witten-bell":
            share = {word: c / (total + len(seen)) for word, c in seen.items()}
        elif smoothing == "add-one":
            share = {word: (c + 1) / (total + len(words)) for word, c in seen.items()}
        else:
            discount = katz if smoothing == "katz" else kneser_ney
            kept = {word: discount(c, n[len(history) + 1]) for word, c in seen.items()}
            share = {word: c / (total + (kept == seen)) for word, c in kept.items()}
        cutoff = max(cutoffs[: len(history)], default=0)
        share = {word: p for word, p in share.items() if raw[*history, word] > cutoff}
        left = 1 - sum(share.values())
        if smoothing in ("kneser-ney", "witten-bell"):
            return {word: share.get(word, 0) + left * lower[word] for word in words}
        unseen = sum(lower[word] for word in words if word not in share)
        return {word: share.get(word) or left * lower[word] / unseen for word in words}

    return distribution


@pytest.mark.parametrize("cutoffs", [(), (0, 1), (1, 2), (2, 0)])
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_scores_equal_the_textbook_formulas(text, smoothing, cutoffs):
    sentences = text(1, 540, 400)
    train, test = sentences[:500], sentences[490:]
    vocabulary = [f"w{number}" for number in range(400)]
    model = estimate(train, smoothing=smoothing, cutoffs=cutoffs, vocabulary=vocabulary)
    distribution = textbook(train, 3, smoothing, cutoffs, [*vocabulary, "</s>", "<unk>"])
    expected = [
        distribution(marked[max(0, end - 2) : end])[marked[end]]
        for marked in (("<s>", *sentence, "</s>") for sentence in test)
        for end in range(1, len(marked))
    ]
    np.testing.assert_allclose(np.exp(model.score_words(test)), expected, rtol=1e-9)


def test_add_one_unigrams_are_laplace():
    model = estimate([["a", "a", "b"]], order=1, smoothing="add-one", vocabulary="abc")
    assert np.exp(model.score_words([["a", "b", "c", "other"]])) * 9 == pytest.approx([3, 2, 1, 1, 2])


def test_katz_frees_the_mass_of_the_singletons():
    seen = np.repeat(np.arange(1.0, 9), [2000, 600, 280, 160, 100, 70, 50, 40])
    discounts = good_turing_discounts(seen)
    assert len(discounts) == 7
    assert discounts.take(seen.astype(int), mode="clip").sum() == pytest.approx(2000)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@given(
    sentences=st.lists(st.lists(st.sampled_from("abc"), max_size=8), min_size=1, max_size=8),
    copies=st.sampled_from([1, 7]),
    order=st.integers(1, 10),
    cutoff=st.integers(0, 2),
    vocabulary=st.sampled_from([None, "", "ab", "abcd"]),
)
def test_any_tiny_corpus_gives_a_distribution(plain, smoothing, sentences, copies, order, cutoff, vocabulary):
    cutoffs = [cutoff] * (order - 1)
    model = estimate(
        sentences * copies, order=order, smoothing=smoothing, cutoffs=cutoffs, vocabulary=vocabulary
    )
    assert plain(model).worst_sum_error() < 1e-9
    assert model.score_words([model.words[2:] * 2]).min() > -50


def test_long_ngrams_over_many_symbols_stay_distinct(text, plain):
    sentences = text(2, 300, 2000)
    model = estimate(sentences, order=10)
    assert len(model.words) ** 10 > 2**64
    assert set(plain(model).listed) == {("<s>",), *count(sentences, 10)}


def test_cutoffs_drop_rare_ngrams(text, plain):
    sentences = text(3, 200, 30)
    expected = {ngram for ngram, c in count(sentences, 3).items() if c >= len(ngram)}
    assert set(plain(estimate(sentences, cutoffs=(1, 2))).listed) == {("<s>",), *expected}


def test_words_outside_the_vocabulary_are_counted_as_unk():
    limited = estimate([["a", "x", "b"], ["y", "a"]], vocabulary=["a", "b"])
    spelled = estimate([["a", "<unk>", "b"], ["<unk>", "a"]])
    assert limited.words == spelled.words == ("<s>", "</s>", "<unk>", "a", "b")
    assert limited.score(["z", "a"]) == spelled.score(["<unk>", "a"])


def test_a_closed_vocabulary_gives_unknown_words_nothing():
    assert estimate([["a"]]).score(["b"]) == -math.inf


def test_sentence_marks_in_the_text_are_not_doubled():
    assert estimate([["<s>", "a", "</s>"]]).score(["a"]) == estimate([["a"]]).score(["a"])


def test_frequent_words():
    assert frequent_words([["<s>", "c", "b", "c"], ["<s>", "a", "<unk>", "<unk>"]], 2) == ["c", "a"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"order": 0}, "order must be 1 or more"),
        ({"smoothing": "kn"}, "choose from kneser-ney, katz"),
        ({"cutoffs": (0, 0, 1)}, "order 3 takes 2, not 3"),
        ({"cutoffs": (-1,)}, "0 or more"),
        ({}, "no sentences"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(NevisaError, match=message):
        estimate([], **settings)


def test_unsplit_sentences_are_refused():
    with pytest.raises(TypeError, match="split"):
        estimate(["a b"])
