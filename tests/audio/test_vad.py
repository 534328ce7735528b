import numpy as np
import pytest
from scipy.signal import butter, lfilter

from nevisa_fst.audio import Audio, detect_speech
from nevisa_fst.audio.vad import VadSettings
from nevisa_fst.corpus import load_audio, read_corpus

RATE = 16000
TIME = np.arange(3 * RATE) / RATE
WHITE = np.random.default_rng(0).normal(0, 1, len(TIME))
RUMBLE = lfilter(*butter(2, 500, fs=RATE), WHITE) * 0.02
VOWEL = np.sin(2 * np.pi * 600 * TIME) * 0.2 * ((TIME >= 1) & (TIME < 2))


def speech_seconds(samples, settings=None):
    frames = np.flatnonzero(detect_speech(Audio.from_array(samples, RATE), 160, settings))
    return (frames[0] / 100, (frames[-1] + 1) / 100) if len(frames) else None


@pytest.mark.parametrize("gain", [1, 1e-3, 1e-7])
@pytest.mark.parametrize(
    "background", [0 * WHITE, 0.01 * WHITE, RUMBLE + 0.3], ids=["none", "hiss", "offset"]
)
def test_planted_end_points_are_found(gain, background):
    tremolo = 1 + 0.8 * np.sin(2 * np.pi * 4 * TIME)
    assert speech_seconds(gain * (VOWEL * tremolo + background)) == pytest.approx((1, 2), abs=0.06)


@pytest.mark.parametrize(
    "samples",
    [
        0 * TIME,
        0 * TIME + 0.2,
        0.1 * WHITE,
        RUMBLE,
        0.3 * np.sin(2 * np.pi * 50 * TIME) + 1e-3 * WHITE,
        1e-3 * WHITE * (TIME > 1),
        1e-3 * WHITE + (np.abs(TIME - 1.5) < 0.002),
        WHITE[:100],
    ],
    ids=["zeros", "offset", "hiss", "rumble", "hum", "padded hiss", "click", "too short"],
)
def test_silence_and_steady_noise_are_not_speech(samples):
    assert speech_seconds(samples) is None


def test_a_weak_fricative_is_found_by_its_zero_crossings():
    hiss = lfilter(*butter(4, 4000, "high", fs=RATE), WHITE[::-1]) * 0.003 * ((TIME >= 0.85) & (TIME < 1))
    samples = VOWEL + RUMBLE + hiss
    assert speech_seconds(samples)[0] == pytest.approx(0.85, abs=0.03)
    assert speech_seconds(samples, VadSettings(fricative_ms=0))[0] == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("name", ["fa-dev", "fa-digits", "fa-numbers", "fa-keywords"])
def test_every_real_utterance_holds_speech(data, name):
    for utterance, audio in load_audio(read_corpus(data / "speech" / name).utterances):
        assert detect_speech(audio, audio.rate // 100).any(), utterance.id
