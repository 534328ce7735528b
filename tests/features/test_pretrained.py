from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.audio import Audio
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.features import LogMel
from nevisa_fst.features.pretrained import WINDOW_SECONDS, Pretrained, windows
from tests import random_whisper

RATE = 16000


def front_end_of(folder, arrays=None):
    return Pretrained(EncoderWeights.named(str(random_whisper.write(folder, arrays)), 2), (1, 2))


@pytest.fixture(scope="module")
def front_end(tmp_path_factory):
    return front_end_of(tmp_path_factory.mktemp("whisper"))


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """With neither attention nor positions, so that a frame depends on its own sound alone."""
    arrays = random_whisper.tensors()
    mute = {name: 0 * it for name, it in arrays.items() if "out_proj" in name or "positions" in name}
    return front_end_of(tmp_path_factory.mktemp("local"), arrays | mute)


def noise(samples):
    return np.random.default_rng(0).normal(0, 0.01, samples).astype(np.float32)


def test_windows_keep_each_frame_once_and_far_from_any_cut():
    for frames in [*range(1300), 100_000]:
        found = list(windows(frames))
        assert [frame for _, kept in found for frame in range(frames)[kept]] == list(range(frames))
        for heard, kept in found:
            assert heard.stop - heard.start <= round(WINDOW_SECONDS / 0.03)
            assert heard.start == 0 or kept.start - heard.start >= 20
            assert heard.stop == frames or heard.stop - kept.stop >= 20


@pytest.mark.parametrize("samples", [0, 1, 399, 719, 720, 1199, 1200, 16_000, 163_439, 163_440, 164_000])
@pytest.mark.parametrize("fine_layers", [0, 1, 2])
def test_it_has_the_frames_of_the_log_mel_front_end(front_end, samples, fine_layers):
    audio = Audio(noise(samples), RATE)
    features, speech = replace(front_end, fine_layers=fine_layers)(audio)
    assert features.shape == (len(LogMel()(audio).features), 128) and len(speech) == len(features)
    assert features.dtype == np.float32 and np.isfinite(features).all()


def test_windows_join_without_a_trace(local):
    """A loud tone in every window gives them one level, so they must equal the clip encoded whole."""
    samples, time = noise(25 * RATE), np.arange(25 * RATE)
    samples += 0.3 * np.sin(time * np.pi / 8) * (time % 48_000 < 4800)
    whole = local.stacked(local.normalised(local.spectrum(samples)))
    np.testing.assert_allclose(local(Audio(samples, RATE)).features, whole, atol=0.1)


@pytest.mark.parametrize("frame", [40, 41, 500])
def test_a_click_shows_in_its_own_frame(local, frame):
    samples = np.tile(noise(480), 700)
    samples[round(RATE * (local.lag_seconds + (frame + 0.5) * local.frame_seconds))] = 1
    features = local(Audio(samples, RATE)).features[frame - 10 : frame + 10]
    assert np.linalg.norm(features - np.median(features, axis=0), axis=1).argmax() == 10


@pytest.mark.parametrize("change", [lambda x: 1e-4 * x, lambda x: 50 * x, lambda x: x + 0.3])
def test_the_level_and_an_offset_change_nothing(front_end, change):
    samples = noise(RATE)
    np.testing.assert_allclose(
        front_end(Audio(change(samples), RATE)).features, front_end(Audio(samples, RATE)).features, atol=0.01
    )


def test_digital_silence_is_finite_and_no_speech(front_end):
    features, speech = front_end(Audio(np.zeros(RATE, np.float32), RATE))
    assert np.isfinite(features).all() and not speech.any()
