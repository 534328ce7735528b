import math
from itertools import islice, product

import numpy as np
import pytest

from nevisa_fst.search import search
from nevisa_fst.search.preferring import best_sentences, preferring, preferring_listed
from tests.search.problems import WORDS
from tests.search.test_lattice import WIDE, sausage


def lattice_and_costs(seed):
    graph, scores = sausage(4, seed)
    choices = product(range(4), repeat=4)
    costs = {tuple(WORDS[it] for it in choice): -scores[np.arange(4), choice].sum() for choice in choices}
    return search(graph, scores, WIDE).lattice(), costs


def ranked(lattice):
    paths = map(lattice.path, islice(lattice.sentences(), 1000))
    return {tuple(path.words): path.cost for path in paths}


@pytest.mark.parametrize("penalty", [0.0, 1.5, math.inf])
@pytest.mark.parametrize("seed", range(3))
def test_sentences_with_an_odd_number_of_a_word_pay(seed, penalty):
    lattice, costs = lattice_and_costs(seed)
    even = preferring(
        lattice, 0, lambda odd, word: odd ^ (word == "a"), lambda odd: not odd, penalty, math.inf
    )
    expected = {words: cost + (penalty if words.count("a") % 2 else 0) for words, cost in costs.items()}
    assert ranked(even) == pytest.approx({k: v for k, v in expected.items() if v < math.inf}, abs=1e-4)
    assert even.posteriors[-1] == pytest.approx(1)


def test_a_list_is_preferred_and_an_empty_one_changes_nothing():
    lattice, costs = lattice_and_costs(0)
    best = best_sentences(lattice, 9)
    assert best == sorted(costs, key=costs.get)[:9]
    assert list(ranked(preferring_listed(lattice, {best[8], best[4]}, math.inf))) == [best[4], best[8]]
    assert preferring_listed(lattice, set(), math.inf) is lattice
