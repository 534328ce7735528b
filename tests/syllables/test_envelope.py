import numpy as np
import pytest
from scipy.signal import find_peaks

from nevisa_fst.audio import Audio
from nevisa_fst.syllables.envelope import Envelope, _valley_depths
from tests.syllables.voice import RATE, WORDS, say


@pytest.mark.parametrize("syllables", WORDS.values())
def test_planted_end_points_and_boundaries_are_found(syllables):
    audio, edges = say(syllables, np.random.default_rng(0))
    audio.samples[:40] = 0.2 * np.sin(np.arange(40))  # A click.
    start, end = Envelope().end_points(audio)
    np.testing.assert_allclose([start, end], edges[[0, -1]], atol=160)
    word = Audio(audio.samples[start:end], RATE)
    # The windows are 240 samples or more, so only the fine search comes this near.
    for count in (None, len(syllables)):
        np.testing.assert_allclose(Envelope().boundaries(word, count), edges[1:-1] - start, atol=25)


def test_depths_are_scipys_prominences():
    level = np.random.default_rng(0).integers(0, 6, 200).astype(float)
    places, found = find_peaks(-level, prominence=0)
    assert {int(at): depth for at, depth in _valley_depths(level).items()} == dict(
        zip(places, found["prominences"], strict=True)
    )


def test_a_word_without_valleys_is_cut_evenly():
    assert Envelope().boundaries(Audio(np.ones(90, np.float32), RATE), 3) == [30, 60]
