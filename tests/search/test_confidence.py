from types import SimpleNamespace

import numpy as np
import pytest

from nevisa_fst.search.confidence import Baseline, Evidence


@pytest.mark.parametrize(
    ("gain", "words_end", "expected"), [(0, 30, 0), (0.3, 30, 0.3), (4, 30, 0.5), (0.3, 48, 0)]
)
def test_voices_in_the_pauses_excuse_a_limited_misfit(gain, words_end, expected):
    filler = np.full(50, -gain, np.float32)
    filler[2:words_end] = -9
    path = SimpleNamespace(timed_words=[("word", 2, words_end)])
    evidence = Evidence(None, path, 1.0, Baseline(filler, filler, filler), filler < 0, 0.03)
    assert evidence._chatter == pytest.approx(expected)
