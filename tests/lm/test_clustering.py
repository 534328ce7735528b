import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.clustering import Exchange, cluster_words
from nevisa_fst.lm.vocabulary import UNK, Text, word_list
from tests.lm.class_models import random_text


def log_likelihood(text, class_of):
    """Of an unsmoothed class bigram, token by token."""
    steps = [(a, b) for a, b in pairwise(text.tokens.tolist()) if b != 0]
    pairs = Counter((class_of[a], class_of[b]) for a, b in steps)
    first, second = Counter(class_of[a] for a, _ in steps), Counter(class_of[b] for _, b in steps)
    words = Counter(b for _, b in steps)
    return sum(
        math.log(pairs[class_of[a], class_of[b]] / first[class_of[a]] * words[b] / second[class_of[b]])
        for a, b in steps
    )


@pytest.mark.parametrize("seed", range(4))
def test_each_move_is_the_one_that_brute_force_finds(seed):
    sentences = random_text(np.random.default_rng(seed), list("abcdefghijkl"), 40)
    text = Text.encode(sentences).limited_to(word_list([*"abcdefghijz", UNK]))
    exchange, moves = Exchange(text, 4), 0
    for word in [*exchange.movable] * 2:
        before = log_likelihood(text, exchange.class_of)
        own = np.arange(len(text.words)) == word
        best = max(log_likelihood(text, np.where(own, c, exchange.class_of)) for c in range(4))
        moved, gain = exchange.sweep(np.array([word]))
        assert (log_likelihood(text, exchange.class_of), before + gain) == pytest.approx((best, best))
        moves += moved
    assert moves


@pytest.mark.parametrize("seed", range(3))
def test_planted_classes_are_told_apart_given_a_few_to_spare(seed):
    """With exactly five, the search often ends in a local optimum that splits one and merges two."""
    rng, sentences = np.random.default_rng(seed), []
    for _ in range(600):
        planted = (rng.integers(5) + np.cumsum(rng.choice([1, 2], 8, p=[0.8, 0.2]))) % 5
        sentences.append([f"{c}-{rng.integers(8)}" for c in planted])
    found = cluster_words(sentences, 8)
    assert len(found) == 40
    assert len({(word[0], number) for word, number in found.items()}) == len(set(found.values()))


def test_only_the_vocabulary_is_clustered():
    assert cluster_words([["a", "b", "c"]], 2, vocabulary=["a", "c", "z"]).keys() == {"a", "c"}


@pytest.mark.parametrize(("classes", "message"), [(0, "from 1 to"), (3, "2 different words cannot fill 3")])
def test_impossible_numbers_of_classes_are_refused(classes, message):
    with pytest.raises(NevisaError, match=message):
        cluster_words([["a", "b"]], classes)
