import math

import numpy as np
import pytest

from nevisa_fst.grammar import EPSILON, Grammar, classes
from tests.lm.class_models import by_the_equations, random_model, random_text

WORDS = list("abcdef")


def cheapest(acceptor, sentence):
    state, total = acceptor.start, 0.0
    for word in map(acceptor.words.index, sentence):
        ways = [
            (entering + cost, target)
            for _, marker, inside, entering in acceptor.leaving(state)
            for _, read, target, cost in acceptor.leaving(inside)
            if (marker, read) == (EPSILON, word)
        ]
        assert len({target for _, target in ways}) == 1
        total, state = total + min(ways)[0], ways[0][1]
    return total + acceptor.final_cost[state]


@pytest.mark.parametrize("smoothing", ["add-one", "katz", "witten-bell"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_cheapest_path_costs_what_the_equations_say(order, smoothing):
    rng = np.random.default_rng(order)
    model, counts = random_model(rng, WORDS, order, smoothing)
    grammar = Grammar.of_model(model, str)
    assert grammar.whole is None
    for sentence in random_text(rng, WORDS, 8):
        expected = -math.fsum(by_the_equations(model.ngrams, counts, sentence))
        assert cheapest(grammar.acceptor, sentence) == pytest.approx(expected, abs=1e-3)


def test_a_large_trigram_is_left_to_rescoring(monkeypatch):
    monkeypatch.setattr(classes, "_MOST_ARCS", 10)
    model, _ = random_model(np.random.default_rng(0), WORDS)
    grammar = Grammar.of_model(model, str)
    assert (grammar.classes.order, grammar.whole) == (2, model)
