import numpy as np
import pytest
from scipy.fft import dct

from nevisa_fst.audio import Audio
from nevisa_fst.features import FrontEnd, Mfcc
from tests import hums

SPEECH = Audio.from_array(hums.speak(["Ab", "Dace"], np.random.default_rng(0))[0], hums.RATE)


def test_they_are_the_cosine_transform_of_the_root():
    spectrum = np.random.default_rng(0).uniform(0.1, 9, (5, 40)).astype(np.float32)
    expected = dct(4 * (spectrum**0.25 - 1), norm="ortho")[:, :13]
    np.testing.assert_allclose(Mfcc().to_cepstra(spectrum, 0.25), expected, atol=1e-4)


def test_a_small_root_is_the_logarithm():
    np.testing.assert_allclose(FrontEnd(root=1e-5)(SPEECH).features, FrontEnd()(SPEECH).features, atol=0.01)


@pytest.mark.parametrize("subtract_mean", [False, True])
def test_gain_does_not_matter_and_silence_is_finite(subtract_mean):
    front_end = FrontEnd(root=0.2, subtract_mean=subtract_mean)
    quiet = front_end(Audio(SPEECH.samples / 64, SPEECH.rate)).features
    np.testing.assert_allclose(quiet, front_end(SPEECH).features, atol=1e-3)
    assert np.isfinite(front_end(Audio(0 * SPEECH.samples, SPEECH.rate)).features).all()
