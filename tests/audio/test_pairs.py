import numpy as np
import pytest

from nevisa_fst.audio import Audio
from nevisa_fst.audio.pairs import added_noise, in_step

RATE = 8000


def bursts(seed):
    rng, time = np.random.default_rng(seed), np.arange(10 * RATE)
    return Audio((rng.normal(0, 0.1, len(time)) * (0.01 + (time % RATE > 4000))).astype(np.float32), RATE)


@pytest.mark.parametrize("delay", [-1234, 0, 77])
def test_a_planted_delay_is_undone_whatever_the_polarity(delay):
    clean = bursts(0)
    ours, theirs = in_step(Audio(-np.roll(clean.samples, delay), RATE), clean, 0.5)
    assert len(ours.samples) == len(clean.samples) - abs(delay)
    np.testing.assert_array_equal(ours.samples, -theirs.samples)


def test_planted_noise_is_told_from_filtered_speech():
    clean, noise = bursts(0), np.random.default_rng(1).normal(0, 0.03, 10 * RATE)
    heard = np.convolve(clean.samples, [0.8, 0.4, -0.2])[: len(noise)] + noise
    (found,) = added_noise([(Audio(heard.astype(np.float32), RATE), clean)])
    assert np.std(found - noise) < 0.25 * np.std(noise)


def test_clipping_is_not_noise():
    clean = bursts(0)
    assert added_noise([(Audio(np.clip(clean.samples, -0.05, 0.05), RATE), clean)]) is None
