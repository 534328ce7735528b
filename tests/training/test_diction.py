import numpy as np
import pytest

from nevisa_fst.acoustic import NOISE, SILENCE
from nevisa_fst.lexicon import Diction, Pronunciation
from nevisa_fst.lexicon.diction import EDGE
from nevisa_fst.training.diction import DictionCounts

RA, RO, BE, PAUSE = ("r", "A"), ("r", "o"), ("b", "e"), (SILENCE,)
LEXICON = {
    "rā": (Pronunciation(RA, 3), Pronunciation(RO, 1)),
    "ro": (Pronunciation(RO),),
    "be": (Pronunciation(BE),),
    "[cough]": (Pronunciation((NOISE,)),),
}


def test_a_frequent_words_weights_become_its_relative_frequencies():
    counts = DictionCounts()
    for spoken in [RO] * 800 + [RA] * 200:
        counts.count(["[cough]", "ro", "rā"], LEXICON, [(NOISE,), RO, PAUSE, spoken])
    diction = Diction(counts.variants())
    standard, colloquial = map(diction.weight, LEXICON["rā"])
    assert colloquial / standard == pytest.approx(4, rel=0.02)
    assert diction.weight(LEXICON["be"][0]) == 1


def test_pauses_follow_the_papers_equations():
    counts = DictionCounts()
    counts.count(["be", "ro"], LEXICON, [PAUSE, BE, RO, PAUSE, (NOISE,)])
    counts.count(["be", "be"], LEXICON, [BE, PAUSE, BE])
    diction = counts.pauses()
    after_edge, after_be = (1 + 1) / (2 + 2), (1 + 1) / (3 + 2)  # Half of all joints have a pause.
    predicted = 2 * after_edge + after_be
    assert diction.pausing(BE) == pytest.approx((after_be, 4 / (predicted + 2), 3 / (3 - predicted + 2)))
    assert diction.pausing(EDGE).pause_after == after_edge
    assert diction.pausing(RA) == (0.5, 1, 1)


def test_the_stored_form_comes_back_whole_and_is_checked():
    counts = DictionCounts()
    counts.count(["rā", "be"], LEXICON, [RO, PAUSE, BE])
    for diction in (Diction(), Diction(counts.variants()), counts.pauses()):
        assert Diction.from_arrays(diction.to_arrays()) == diction
    with pytest.raises(ValueError, match="impossible"):
        Diction.from_arrays(diction.to_arrays() | {"pausing": np.ones((3, 3))})
