from dataclasses import replace

import kaldi_native_fbank as knf
import numpy as np
import pytest
from scipy.fft import dct
from scipy.signal import lfilter

from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.features import FrontEnd, Mfcc
from nevisa_fst.features.front_end import deltas


def babble(rate, seconds=2.0):
    """Coloured noise in bursts."""
    time = np.arange(round(rate * seconds)) / rate
    noise = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(0, 0.05, len(time)))
    return (noise * (0.02 + np.sin(2 * np.pi * time) ** 4)).astype(np.float32)


def by_kaldi(computer, options, mfcc, samples):
    frame, mel = options.frame_opts, options.mel_opts
    frame.samp_freq, frame.dither, frame.window_type = mfcc.sample_rate, 0, "hamming"
    frame.frame_length_ms, frame.frame_shift_ms = mfcc.frame_length_ms, mfcc.frame_shift_ms
    frame.preemph_coeff = mfcc.preemphasis
    mel.num_bins, mel.low_freq, mel.high_freq = mfcc.filters, mfcc.low_hz, mfcc.high_hz
    options.use_energy = False
    online = computer(options)
    online.accept_waveform(mfcc.sample_rate, (samples * 32768).tolist())
    online.input_finished()
    return np.array([online.get_frame(i) for i in range(online.num_frames_ready)])


def kaldi_cepstra(mfcc, samples):
    if mfcc.power:
        options = knf.MfccOptions()
        options.num_ceps, options.cepstral_lifter = mfcc.cepstra, mfcc.lifter
        return by_kaldi(knf.OnlineMfcc, options, mfcc, samples)
    options = knf.FbankOptions()  # Only its filter bank offers the magnitude spectrum.
    options.use_power = False
    return dct(by_kaldi(knf.OnlineFbank, options, mfcc, samples), norm="ortho")[:, : mfcc.cepstra]


@pytest.mark.parametrize("rate", [8000, 16000, 22050])
@pytest.mark.parametrize(
    "changes", [{}, {"power": True}, {"power": True, "lifter": 22.0, "high_hz": 3400.0, "preemphasis": 0.95}]
)
def test_mfcc_equals_kaldis(rate, changes):
    mfcc, samples = replace(Mfcc.for_rate(rate), **changes), babble(rate, 4)
    np.testing.assert_allclose(mfcc(samples), kaldi_cepstra(mfcc, samples), atol=2e-3)


def test_mfcc_equals_kaldis_on_real_speech(data):
    samples = read_audio(data / "speech/fa-pear-train/audio/ps01_0001.opus").samples
    np.testing.assert_allclose(Mfcc()(samples), kaldi_cepstra(Mfcc(), samples), atol=5e-3)


def test_the_papers_framing():
    assert (Mfcc.for_rate(16000).frame_length, Mfcc.for_rate(16000).frame_shift) == (400, 160)
    assert (Mfcc.for_rate(22050).frame_length, Mfcc.for_rate(22050).frame_shift) == (441, 176)
    assert FrontEnd()(Audio(babble(44100), 44100)).features.shape == (198, 39)


def test_deltas_are_least_squares_slopes():
    features = np.random.default_rng(0).normal(size=(20, 3)).astype(np.float32)
    slopes = [np.polyfit(np.arange(7), features[t - 3 : t + 4], 1)[0] for t in range(3, 17)]
    np.testing.assert_allclose(deltas(features, 3)[3:17], slopes, atol=1e-5)


def test_mean_subtraction_removes_gain_and_channel():
    clean = babble(16000)
    coloured = (0.01 * lfilter([1, 0.6], [1], clean)).astype(np.float32)

    def distance(front_end):
        return np.abs(
            front_end(Audio(clean, 16000)).features - front_end(Audio(coloured, 16000)).features
        ).mean()

    assert distance(FrontEnd()) < 0.02 < 0.5 < distance(FrontEnd(subtract_mean=False))


def test_pauses_do_not_move_the_mean():
    spoken = babble(16000)
    paused = np.concatenate([spoken, np.tile(spoken[:320], 200)])
    short, long = (FrontEnd()(Audio(samples, 16000)).features[:190] for samples in (spoken, paused))
    assert np.abs(short - long)[:, 0].max() < 0.5


@pytest.mark.parametrize("length", [0, 1, 399, 400, 561, 16000])
def test_silence_of_any_length_gives_finite_features(length):
    features, speech = FrontEnd()(Audio(np.zeros(length, np.float32), 16000))
    assert features.shape == (max(0, (length - 240) // 160), 39)
    assert np.isfinite(features).all()
    assert speech.tolist() == [False] * len(features)
