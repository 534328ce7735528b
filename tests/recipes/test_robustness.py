from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.corpus import read_corpus
from recipes.robustness.conditions import CONDITIONS, distorted, noise_track
from recipes.robustness.tasks import SPEECH_SETS, sessions, write_task

SPOKEN = slice(16000, 32000)


@pytest.fixture(scope="module")
def burst():
    """One second of sound between two pauses."""
    samples = np.random.default_rng(0).normal(0, 1e-4, 48000).astype(np.float32)
    samples[SPOKEN] *= 1000
    return Audio(samples, 16000)


@pytest.mark.parametrize(("name", "snr_db"), [("A", 18), ("B", 26), ("C", 9), ("D", 7), ("D", -5)])
def test_the_snr_is_against_the_speech_without_its_pauses(data, burst, name, snr_db):
    condition = CONDITIONS[name] if snr_db > 0 else CONDITIONS[name].at(snr_db)
    speech = distorted(data, replace(condition, noise=None), burst, "a", "test").samples
    noise = distorted(data, condition, burst, "a", "test").samples - speech
    measured = 10 * np.log10(np.mean(speech[SPOKEN] ** 2) / np.mean(noise**2))
    assert measured == pytest.approx(snr_db, abs=0.2)


@pytest.mark.parametrize("name", "ABCD")
def test_a_distortion_is_seeded_by_the_id_and_delays_nothing(data, burst, name):
    first, again, other = (distorted(data, CONDITIONS[name], burst, id, "test").samples for id in "aab")
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert np.correlate(first[15800:32200], burst.samples[SPOKEN]).argmax() == 200


def test_the_parts_have_their_own_noise(data):
    halves = [noise_track(data, "car-2", part, 16000) for part in ("adaptation", "test")]
    assert np.array_equal(
        np.concatenate(halves), read_audio(data / "noise/car-2.opus").resampled(16000).samples
    )
    assert (
        abs(np.corrcoef([noise_track(data, "babble", p, 16000) for p in ("adaptation", "test")])[0, 1]) < 0.02
    )


@pytest.mark.parametrize(
    ("name", "sizes"), [("digits", (300, 300)), ("phrases", (42, 45)), ("an4", (50, 80))]
)
def test_the_parts_share_no_recording(data, name, sizes):
    splits = SPEECH_SETS[name].split(data / "speech")
    adaptation = {u.recording.path.resolve() for split in splits for u in split.adaptation}
    test = {u.recording.path.resolve() for split in splits for u in split.test}
    assert (len(adaptation), len(test)) == sizes
    assert not adaptation & test


def test_a_written_task_reads_back(data, tmp_path):
    folder = write_task(data, "an4", CONDITIONS["D"], tmp_path)
    session = sessions(data, "an4", CONDITIONS["D"])[0]
    for part, field in (("test", "audio"), ("test-clean", "clean")):
        read = read_corpus(folder / session.name / part).utterances
        assert [(u.id, u.text) for u in read] == [(clip.id, clip.text) for clip in session.test]
        assert np.array_equal(read[0].recording.read().samples, getattr(session.test[0], field).samples)
