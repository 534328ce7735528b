import numpy as np
import pytest

from nevisa_fst.audio import Audio
from nevisa_fst.features import LogMel, Mfcc


def bursts(seconds, seed=0):
    rng = np.random.default_rng(seed)
    envelope = np.repeat(10 ** rng.uniform(-3, 0, 5 * seconds), 3200)
    return (0.1 * envelope * rng.normal(size=len(envelope))).astype(np.float32)


def test_the_gain_of_a_recording_changes_nothing():
    loud, faint = (LogMel()(Audio(gain * bursts(3), 16000)).features for gain in (1, 1e-4))
    np.testing.assert_allclose(loud, faint, atol=1e-3)


def test_a_frame_depends_only_on_its_window_wherever_the_blocks_fall():
    front_end, samples = LogMel(), bursts(75)
    whole = front_end(Audio(samples, 16000)).features
    part = front_end(Audio(samples[1700 * 480 : 2200 * 480], 16000)).features
    np.testing.assert_allclose(part[201:465], whole[1901:2165], atol=1e-3)
    assert np.abs(part[480:] - whole[2180:2199]).max() > 1e-2


def test_a_channel_is_taken_off_long_speech_but_hardly_off_one_word():
    front_end, rng = LogMel(dynamic_range_db=80), np.random.default_rng(0)
    spectrum, channel = (
        rng.uniform(1, 2, (700, 40)).astype(np.float32),
        np.linspace(0.1, 1, 40, dtype=np.float32),
    )
    long, short = (
        (front_end.normalised(frames * channel) - front_end.normalised(frames))[-1].std()
        for frames in (spectrum, spectrum[:15])
    )
    assert long < 0.2 * short


@pytest.mark.parametrize("length", [0, 100, 400, 719, 720, 16000])
def test_digital_silence_of_any_length_gives_finite_frames_and_no_speech(length):
    features, speech = LogMel(dynamic_range_db=80)(Audio(np.zeros(length, np.float32), 16000))
    assert features.shape == (max(0, (length - 240) // 480), 120)
    assert np.isfinite(features).all() and speech.shape == (len(features),) and not speech.any()


def test_speech_between_digital_silences_gives_finite_frames():
    features, _ = LogMel(dynamic_range_db=80)(Audio(np.pad(bursts(1), 160_000), 16000))
    assert np.abs(features).max() < 10


@pytest.mark.parametrize("warp", [0.8, 1.2])
def test_a_warp_hears_a_tone_as_a_higher_or_lower_one(warp):
    def peak(mfcc, hertz):
        tone = np.sin(2 * np.pi * hertz * np.arange(800) / 16000).astype(np.float32)
        return mfcc.mel_spectrum(tone)[0].argmax()

    assert peak(Mfcc(warp=warp), 2000) == peak(Mfcc(), 2000 * warp) != peak(Mfcc(), 2000)
