import math
import random
import re
from itertools import product

import numpy as np
import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon.g2p import G2P
from nevisa_fst.lm import estimate
from nevisa_fst.training.g2p import G2PSettings, _add_expected_counts, _lattice, align, train_g2p


def planted(word):
    """A spelling with a silent letter, a letter of two phones, and a letter that depends on the next."""
    return tuple(re.sub("c(?=i)", "s", word).replace("c", "k").replace("x", "ks").replace("h", ""))


def random_words(count, seed):
    rng = random.Random(seed)
    syllables = [consonant + vowel for consonant in "bcxtm" for vowel in ("a", "i", "o", "ah")]
    return ["".join(rng.choices(syllables, k=rng.randint(2, 4))) for _ in range(count)]


@pytest.fixture(scope="module")
def noisy_entries():
    """Random phones, so that every word has many readings and the search has to back off."""
    rng = random.Random(3)
    sounds = {"a": ["a", "e", ""], "b": ["b", "p", "be"], "c": ["k", "s"]}
    words = ["".join(rng.choices("abc", k=rng.randint(2, 6))) for _ in range(150)]
    return list({(word, tuple("".join(rng.choice(sounds[letter]) for letter in word))): 0 for word in words})


@pytest.fixture(scope="module")
def noisy(noisy_entries):
    return train_g2p(noisy_entries, G2PSettings(order=3, least_count=1))


def test_a_planted_spelling_is_recovered():
    training = random_words(500, seed=1)
    g2p = train_g2p([(word, planted(word)) for word in training], G2PSettings(order=3))
    unseen = set(random_words(200, seed=2)) - set(training)
    assert {word: g2p.pronounce(word)[0].phones for word in unseen} == {
        word: planted(word) for word in unseen
    }


def test_alignments_spell_their_entries(noisy_entries):
    for (word, phones), graphones in zip(noisy_entries, align(noisy_entries, G2PSettings()), strict=True):
        assert "".join(graphone.letter for graphone in graphones) == word
        assert sum((graphone.phones for graphone in graphones), ()) == phones


def test_expected_counts_match_enumeration():
    word, phones, numbers = "abca", tuple("pqrpq"), {("", ()): 0}
    lattice = _lattice(word, phones, 2, numbers)
    probability = np.append(0, np.random.default_rng(0).random(len(numbers) - 1))
    expected, total = np.zeros(len(numbers)), 0.0
    for lengths in product(range(3), repeat=len(word)):
        if sum(lengths) == len(phones):
            ends = np.cumsum(lengths)
            path = [
                numbers[letter, phones[end - n : end]]
                for letter, n, end in zip(word, lengths, ends, strict=True)
            ]
            np.add.at(expected, path, probability[path].prod())
            total += probability[path].prod()
    counts = np.zeros(len(numbers))
    _add_expected_counts(lattice, probability, counts)
    np.testing.assert_allclose(counts, expected / total)


@pytest.mark.parametrize("word", ["a", "bc", "cab", "abba"])
def test_search_matches_enumeration_under_the_ngram_model(noisy, noisy_entries, word):
    model = estimate([list(map(repr, path)) for path in align(noisy_entries, G2PSettings())], order=3)
    paths = list(product(*([it for it in noisy.graphones if it.letter == letter] for letter in word)))
    scores = model.score_words([list(map(repr, path)) for path in paths]).reshape(len(paths), -1).sum(axis=1)
    expected = {}
    for path, score in zip(paths, scores, strict=True):
        if phones := sum((graphone.phones for graphone in path), ()):
            expected[phones] = expected.get(phones, 0.0) + math.exp(score)
    total = sum(expected.values())

    found = noisy.pronounce(word, paths=len(paths), beam=math.inf)
    assert dict(found) == pytest.approx(
        {phones: weight / total for phones, weight in expected.items()}, rel=1e-4
    )
    assert noisy.pronounce(word, paths=64)[0].phones == max(expected, key=expected.get)


def test_unknown_letters_have_no_reading(noisy):
    assert noisy.pronounce("abz") == ()
    assert noisy.pronounce("") == ()


def test_arrays_read_back_and_damage_is_noticed(noisy):
    arrays = noisy.to_arrays()
    assert G2P.from_arrays(arrays).pronounce("cabba") == noisy.pronounce("cabba")
    for name in ("target", "first", "backoff_target"):
        with pytest.raises(ValueError, match="do not fit"):
            G2P.from_arrays(arrays | {name: arrays[name] + 10_000})


@pytest.mark.parametrize("entries", [[], [("w", tuple("dabelyu"))]])
def test_nothing_to_learn_from(entries):
    with pytest.raises(NevisaError, match="no entry to learn from"):
        train_g2p(entries)
