import numpy as np
import pytest

from nevisa_fst.audio import Audio
from nevisa_fst.audio.enhancement import ENHANCEMENTS, enhanced, track_noise
from nevisa_fst.features import FrontEnd, LogMel
from tests import hums

each_method = pytest.mark.parametrize("method", ENHANCEMENTS)


def audio(samples):
    return Audio(np.asarray(samples, np.float32), hums.RATE)


def snr_db(clean, other):
    return 10 * np.log10((clean**2).sum() / (((other - clean) ** 2).sum() + 1e-20))


@pytest.fixture(scope="module")
def clean():
    return hums.speak(["Ab", "Cad", "Be", "Dace"], np.random.default_rng(0))[0]


@each_method
def test_the_snr_of_a_mixture_rises(method, clean):
    noisy = clean + np.random.default_rng(1).normal(0, 0.03, len(clean))
    assert snr_db(clean, enhanced(audio(noisy), method).samples) > snr_db(clean, noisy) + 4


@each_method
def test_clean_speech_is_left_nearly_alone(method, clean):
    assert snr_db(clean, enhanced(audio(clean), method).samples) > 25


@each_method
@pytest.mark.parametrize(
    "samples", [np.zeros(8000), np.zeros(0), [0.1], np.ones(300), np.sin(np.arange(9000))]
)
def test_silence_short_audio_and_audio_without_pauses_are_unchanged(method, samples):
    np.testing.assert_array_equal(enhanced(audio(samples), method).samples, audio(samples).samples)


@each_method
def test_digital_silence_is_not_taken_for_the_noise(method, clean):
    noisy = np.pad(clean + np.random.default_rng(1).normal(0, 0.03, len(clean)), 16000)
    assert snr_db(clean, enhanced(audio(noisy), method).samples[16000:-16000]) > 13


def test_the_estimate_follows_noise_that_changes_and_ignores_speech():
    speech = np.arange(1000) % 100 >= 60
    level = np.where(np.arange(1000) < 500, 1.0, 9.0)
    noise = track_noise((level + 100 * speech)[:, None], speech)
    np.testing.assert_allclose(noise[[80, 280, 780, 980], 0], [1, 1, 9, 9])


@pytest.mark.parametrize("kind", [FrontEnd, LogMel])
def test_a_front_end_analyses_the_enhanced_audio(kind, clean):
    noisy = audio(clean + np.random.default_rng(1).normal(0, 0.03, len(clean))).resampled(16000)
    expected = kind()(enhanced(noisy, "wiener")).features
    np.testing.assert_array_equal(kind(enhancement="wiener")(noisy).features, expected)
    with pytest.raises(ValueError, match="choose from none, subtraction"):
        kind(enhancement="weiner")
