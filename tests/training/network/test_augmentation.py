from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import scipy.signal

from nevisa_fst.audio import Audio
from nevisa_fst.audio.distortion import reverberated, through_codec, with_noise
from nevisa_fst.features import LogMel
from nevisa_fst.training.network.augmentation import Augmenter, frame_bounds, spliced
from nevisa_fst.training.network.labelled import SEGMENT, LabelledShard, LabelledSpeech
from nevisa_fst.training.network.settings import Augmentation
from nevisa_fst.training.network.surroundings import Surroundings

RATE = 16000
TONES = {3: 400, 4: 1200, 5: 2800}
WORDS = [(3, 4), (5, 3, 5), (4, 5)]
NONE = Augmentation(**dict.fromkeys(vars(Augmentation()), 0))


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    """Each phone is a tone, so a spectrum shows which label it should have."""
    rng, folder, rows, time = np.random.default_rng(0), tmp_path_factory.mktemp("tones"), [], 0
    for utterance in range(5):
        units = [WORDS[number] for number in rng.integers(3, size=12)]
        for unit in [(0,), *units[:6], (0,), *units[6:]]:
            for place, phone in enumerate(unit):
                rows.append((phone, place == 0, utterance, time, time := time + rng.integers(2400, 4000)))
    segments = np.array(rows, SEGMENT)
    hertz = np.repeat([TONES.get(row[0], 0) for row in rows], segments["end"] - segments["start"])
    samples = 9000 * np.sin(2 * np.pi * hertz * np.arange(time) / RATE) + rng.normal(0, 10, time)
    samples.astype("<i2").tofile(folder / "samples")
    np.save(folder / "segments.npy", segments)
    return LabelledSpeech([LabelledShard(folder / "samples", folder / "segments.npy", time)], RATE)


@pytest.fixture(scope="module")
def surroundings(speech):
    return Surroundings.gather([], [], speech, np.random.default_rng(0))


@pytest.mark.parametrize(
    "distortion", ["speed", "vocal_tract", "tempo", "telephone", "codec", "splicing", "single_words"]
)
def test_the_labels_follow_the_sound(speech, surroundings, distortion):
    settings = replace(NONE, **{distortion: 0.15 if distortion in ("speed", "vocal_tract", "tempo") else 1})
    augmenter, rng = Augmenter(settings, LogMel(prior_seconds=1e4), surroundings), np.random.default_rng(0)
    for _ in range(15):
        features, phones, bounds = augmenter.example(speech, rng)
        middles = features[(bounds[:-1] + bounds[1:]) // 2, 40:80]
        heard = np.digitize(middles.argmax(axis=1), [11, 20]) + 3
        np.testing.assert_array_equal(heard[phones > 0], phones[phones > 0])
        assert middles[(phones == 0) & (np.diff(bounds) > 3)].max(initial=0) < 0.5


@pytest.mark.parametrize("distortion", list(vars(NONE)))
def test_each_setting_changes_the_examples(speech, surroundings, distortion):
    def examples(settings):
        augmenter = Augmenter(settings, LogMel(), surroundings)
        return [
            augmenter.example(speech, np.random.default_rng(seed)).features.tobytes() for seed in range(30)
        ]

    assert examples(NONE) == examples(NONE) != examples(replace(NONE, **{distortion: 0.3}))


def test_every_example_is_finite_and_has_a_frame_for_each_phone(speech, surroundings):
    augmenter, rng = Augmenter(Augmentation(), LogMel(), surroundings), np.random.default_rng(0)
    for _ in range(150):
        features, phones, bounds = augmenter.example(speech, rng)
        assert features.dtype == np.float32 and np.abs(features).max() < 10
        assert (bounds[0], bounds[-1], len(bounds)) == (0, len(features), len(phones) + 1)
        assert np.diff(bounds).min() >= 1


def test_a_single_word_is_a_whole_one(speech):
    rng = np.random.default_rng(0)
    assert {tuple(phone for phone in speech.word(rng).phones if phone) for _ in range(40)} == set(WORDS)


def test_splicing_makes_new_strings_of_old_pairs():
    rng, phones = np.random.default_rng(0), np.array([0, 3, 4, 5, 3, 6, 4, 7, 0])
    walks = {tuple(spliced(np.zeros((90, 1)), phones, np.linspace(0, 1, 10), rng)[1]) for _ in range(50)}
    assert len(walks) > 5
    assert {pair for walk in walks for pair in pairwise(walk)} == set(pairwise(phones))


def test_crowded_phones_are_spread_to_a_frame_each():
    assert frame_bounds(np.array([0, 0.01, 0.02, 0.5, 0.98, 0.99, 1]), 10).tolist() == [0, 1, 2, 5, 8, 9, 10]


def test_noise_is_added_at_the_ratio_asked_for():
    speech, noise = np.random.default_rng(0).normal(size=(2, 5000)).astype(np.float32)
    added = with_noise(speech, 7 * noise, 12, speech_power=4) - speech
    assert 10 * np.log10(4 / np.mean(added**2)) == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize("length", [1, 777, 4096])
def test_reverberation_is_a_convolution(length):
    rng = np.random.default_rng(0)
    samples, response = rng.normal(size=length), rng.normal(size=300)
    np.testing.assert_allclose(
        reverberated(samples, response), scipy.signal.convolve(samples, response)[:length]
    )


def test_a_codec_keeps_the_level_and_adds_its_noise():
    tone = Audio(1e-3 * np.sin(np.arange(4000, dtype=np.float32)), 8000)
    error = through_codec(tone, "WAV", "ULAW").samples - tone.samples
    assert 30 < 20 * np.log10(tone.samples.std() / error.std()) < 45
