import pytest

from nevisa_fst.acoustic import BREATH, NOISE, SILENCE
from nevisa_fst.errors import NevisaError
from nevisa_fst.training.bootstrap import Label
from recipes.ahadi.labels import with_gaps
from recipes.ahadi.tasks import NO_GRAMMAR, WORD_PAIRS, grammars, perplexity


def test_perplexity_is_the_geometric_mean_of_the_choices():
    both = grammars([["a", "b"], ["a", "c"], ["b", "a", "a"]])
    # Two words may begin, three or the end may follow a, and b has a or the end.
    assert perplexity(both[WORD_PAIRS], [["a", "b"]]) == pytest.approx((2 * 4 * 2) ** (1 / 3))
    assert perplexity(both[NO_GRAMMAR], [["a", "b"]]) == pytest.approx((3 * 4 * 4) ** (1 / 3))
    with pytest.raises(NevisaError, match="does not allow"):
        perplexity(both[WORD_PAIRS], [["c"]])


def test_only_a_short_pause_between_words_is_a_gap():
    phones, times = [NOISE, "a", NOISE, "b", BREATH, SILENCE, "a"], [0, 0.05, 0.2, 0.25, 0.4, 0.46, 0.52, 0.6]
    labels = list(with_gaps(list(map(Label, phones, times, times[1:]))))
    assert [label.phone for label in labels] == [SILENCE, "a", BREATH, "b", SILENCE, "a"]
    assert labels[4] == (SILENCE, 0.4, 0.52)
