"""Recordings of the language in `hums`, whose word times are known."""

import tracemalloc
from itertools import chain

import numpy as np
import pytest
import soundfile

from nevisa_fst import Recognizer
from nevisa_fst.alignment.segments import as_corpus
from tests import hums

_COARSE = """
front_end.mfcc = {sample_rate = 8000, frame_shift_ms = 30, frame_length_ms = 30}
front_end.delta_reach = 1
topology = {states = 2, filler_states = 2, skips = true}
decoding.graph = {noise_probability = 0, breath_probability = 0}
"""


@pytest.fixture(scope="module")
def recognizer(hum_model):
    return Recognizer(hum_model)


def record(sentences, rng):
    """The samples, and sentences × words × 2 times."""
    pieces, times = [], []
    for words in sentences:
        samples, own = hums.speak(words, rng)
        times.append(np.array(own) + sum(map(len, pieces)) / hums.RATE)
        pieces.append(samples)
    return np.concatenate(pieces), times


def prose(rng, count, words=("Ab", "Cad", "Be", "Dace", "Ed", "Ceb")):
    """Sentences of these words alone. With so few words, only that keeps two texts from sharing phrases."""
    sentences = []
    while len(sentences) < count:
        if set(sentence := hums.sentence(rng)) <= set(words):
            sentences.append(sentence)
    return sentences


def written(sentences):
    return " ".join(" ".join(words) + "." for words in sentences)


def align(recognizer, samples, sentences):
    return recognizer.align_recording(samples, written(sentences), hums.RATE)


def assert_times(words, times, tolerance=0.07):
    assert all(word.matched for word in words)
    np.testing.assert_allclose([word.span[:2] for word in words], np.concatenate(times), atol=tolerance)


FIRST, SECOND = ("Ab", "Cad", "Be"), ("Dace", "Ed", "Ceb")


def test_a_right_text_is_timed_across_windows(recognizer):
    rng = np.random.default_rng(0)
    samples, times = record(sentences := prose(rng, 35), rng)
    found = align(recognizer, samples, sentences)
    assert_times(found.words, times)
    assert " ".join(word.written for word in found.words) == written(sentences)
    assert all("".join(p.label for p in word.phones) == hums.LEXICON[word.spoken] for word in found.words)
    assert not found.unsaid
    assert not found.untranscribed
    assert found.seconds == pytest.approx(len(samples) / hums.RATE, abs=0.001)


def test_a_model_of_long_frames_short_phones_and_one_filler(nevisa, hum_model, tmp_path):
    folder, rng = hum_model.parent, np.random.default_rng(1)
    (tmp_path / "recipe.toml").write_text(_COARSE + hums.RECIPE.partition("8000")[2])
    options = ["--lexicon", folder / "lexicon.dic", "--recipe", tmp_path / "recipe.toml", "--jobs", 1]
    done = nevisa("train", folder / "corpus", "-o", tmp_path / "model", *options)
    assert done.returncode == 0, done.stderr
    samples, times = record(sentences := prose(rng, 25), rng)
    assert_times(align(Recognizer(tmp_path / "model"), samples, sentences).words, times, tolerance=0.1)


def test_it_recovers_after_a_minute_of_speech_without_text(recognizer):
    rng = np.random.default_rng(2)
    before, extra, after = prose(rng, 4, FIRST), prose(rng, 25, SECOND), prose(rng, 4, FIRST)
    samples, times = record(before + extra + after, rng)
    found = align(recognizer, samples, before + after)
    assert_times(found.words, times[:4] + times[-4:])
    assert found.untranscribed[0].start == pytest.approx(times[4][0, 0], abs=0.1)
    assert found.untranscribed[-1].end == pytest.approx(times[-5][-1, 1], abs=0.1)


def test_it_recovers_after_pages_that_were_not_read(recognizer):
    rng = np.random.default_rng(3)
    before, unread, after = prose(rng, 4, ("Ab", "Cad")), [["Dace"] * 5] * 400, prose(rng, 16, ("Be", "Ceb"))
    samples, times = record(before + after, rng)
    found = align(recognizer, samples, unread + before + unread + after)
    assert_times([word for word in found.words if "Dace" not in word.written], times)
    assert [stretch.label for stretch in found.unsaid] == [written(unread)] * 2


def test_repeated_sentences_are_taken_in_turn(recognizer):
    rng = np.random.default_rng(4)
    refrain, aside = prose(rng, 1, FIRST), prose(rng, 1, SECOND)
    samples, times = record((refrain + aside) * 12, rng)
    assert_times(align(recognizer, samples, refrain * 12).words, times[::2])


def test_passages_may_be_read_out_of_turn(recognizer):
    rng = np.random.default_rng(5)
    first, second = prose(rng, 18, FIRST), prose(rng, 18, SECOND)
    samples, times = record(second + first, rng)
    assert_times(align(recognizer, samples, first + second).words, times[18:] + times[:18])


def test_a_wrong_text_silence_and_no_text_match_nothing(recognizer):
    rng = np.random.default_rng(6)
    samples, _ = record(sentences := prose(rng, 8, FIRST), rng)
    for text in (prose(rng, 8, SECOND), []):
        found = align(recognizer, samples, text)
        assert not found.said
        assert sum(end - start for start, end, _ in found.untranscribed) > 0.6 * found.seconds
    for quiet in (np.zeros(40 * hums.RATE), rng.normal(0, 0.01, 5 * hums.RATE), np.zeros(10)):
        found = align(recognizer, quiet, sentences)
        assert (found.said, found.untranscribed) == ([], ())


def test_one_word_is_enough(recognizer):
    samples, times = record([["Ab"]], np.random.default_rng(7))
    assert_times(align(recognizer, samples, [["Ab"]]).words, times)


def test_a_word_without_a_pronunciation_is_left_unmatched(recognizer, caplog):
    rng = np.random.default_rng(8)
    samples, times = record(sentences := prose(rng, 6), rng)
    found = align(recognizer, samples, [*sentences[:3], ["Zork"], *sentences[3:]])
    assert_times([word for word in found.words if word.written != "Zork."], times)
    assert [stretch.label for stretch in found.unsaid] == ["Zork."]
    assert "Zork" in caplog.text


def test_utterances_are_short_and_hold_just_their_words(recognizer, tmp_path):
    rng = np.random.default_rng(9)
    sentences = prose(rng, 12, FIRST) + prose(rng, 1, SECOND) + prose(rng, 3, FIRST)
    samples, times = record(sentences, rng)
    found = align(recognizer, samples, sentences[:12] + sentences[13:])
    utterances = as_corpus(found, tmp_path / "talk.wav").utterances
    truth = list(zip(chain(*sentences), np.concatenate(times).mean(axis=1), strict=True))
    for utterance in utterances:
        assert utterance.end - utterance.start <= 15
        assert utterance.text.split() == [
            word for word, time in truth if utterance.start < time < utterance.end
        ]
    assert sum(len(utterance.text.split()) for utterance in utterances) == len(found.words)


def test_memory_does_not_grow_with_the_recording(recognizer, tmp_path, monkeypatch):
    monkeypatch.setattr("nevisa_fst.audio.sndfile._BLOCK_FRAMES", 1 << 16)
    rng, peaks = np.random.default_rng(10), []
    samples, _ = record(sentences := prose(rng, 40), rng)
    for copies in (1, 5):
        soundfile.write(tmp_path / "long.wav", np.tile(samples, copies), hums.RATE)
        tracemalloc.start()
        found = recognizer.align_recording(tmp_path / "long.wav", written(sentences * copies))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert not found.unsaid
    assert peaks[1] < 1.3 * peaks[0]
