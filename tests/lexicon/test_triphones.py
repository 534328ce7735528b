from itertools import pairwise, product

import numpy as np
import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon.triphones import BOUNDARY, Triphone, TriphoneDictionary

DICTIONARY = TriphoneDictionary.of_words(["tarib", "tarib", "talim", "karim", "rib"])


def test_words_share_nodes_and_links_are_counted():
    assert DICTIONARY.links[BOUNDARY, Triphone("#", "t", "a")] == 3
    assert DICTIONARY.nodes[Triphone("r", "i", "b")] == 3
    assert (len(DICTIONARY.nodes), sum(DICTIONARY.nodes.values())) == (13, 23)


def test_a_new_word_can_be_made_of_the_triphones_of_others():
    assert DICTIONARY.missing("tarim") == []
    assert list(map(str, DICTIONARY.missing("tar"))) == ["a-r+#"]


def test_the_best_paths_are_those_of_brute_force():
    dictionary = TriphoneDictionary.of_words(["aba", "abab", "bab", "aab", "aab", "baba"])
    nodes, links = list(dictionary.nodes), dictionary.links
    scores = np.random.default_rng(0).normal(size=(4, len(nodes)))
    expected = np.full(scores.shape, -np.inf)
    for path in product(range(len(nodes)), repeat=len(scores)):
        steps = list(pairwise([BOUNDARY, *(nodes[number] for number in path), BOUNDARY]))
        if all(step in links for step in steps):
            shares = [
                links[step] / sum(n for link, n in links.items() if link[0] == step[0]) for step in steps
            ]
            cells = range(len(scores)), path
            expected[cells] = np.maximum(expected[cells], np.log(shares).sum() + scores[cells].sum())
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(dictionary.best_through(scores), expected)


def test_bad_input_is_named():
    with pytest.raises(NevisaError, match="at least one phone"):
        TriphoneDictionary.of_words([""])
    with pytest.raises(NevisaError, match="13 nodes"):
        DICTIONARY.best_through(np.zeros((2, 3)))
