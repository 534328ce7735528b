import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from nevisa_fst import AudioError, NevisaError, Recognizer
from nevisa_fst.audio.segmenter import Segmenter
from nevisa_fst.corpus import read_corpus
from tests import hums
from tests.audio.wav_files import wav


@pytest.fixture(scope="module")
def recognizer(hum_model):
    return Recognizer(hum_model)


def talk(seed, sentences=3):
    """16-bit samples, the sentences, and the start of every word."""
    rng, pieces, said, starts = np.random.default_rng(seed), [], [], []
    for _ in range(sentences):
        said.append(hums.sentence(rng))
        samples, times = hums.speak(said[-1], rng)
        starts += [sum(map(len, pieces)) / hums.RATE + start for start, _ in times]
        pieces += [samples, rng.normal(0, 0.003, rng.integers(hums.RATE, 4 * hums.RATE))]
    return (np.concatenate(pieces) * 32767).astype("<i2"), [" ".join(it) for it in said], starts


def fed(stream, data, size, drafts=None):
    results = []
    for start in range(0, len(data), size):
        results += stream.feed(data[start : start + size])
        if drafts is not None:
            drafts.append((stream.seconds, stream.partial().text))
    return [*results, *filter(lambda it: it.words, [stream.finish()])]


def test_neither_chunks_nor_drafts_change_the_results(recognizer):
    samples, said, starts = talk(0)
    whole = fed(recognizer.stream(hums.RATE), samples, len(samples))
    assert [result.text for result in whole] == said
    assert [word.start for result in whole for word in result.words] == pytest.approx(starts, abs=0.05)
    for data, size in (
        (samples.tobytes(), 333),
        (samples / 32768, 800),
        (np.column_stack([samples] * 2), 4001),
        (np.column_stack([samples, -samples]), 77),
        (wav(samples, hums.RATE, "PCM_24"), 1001),
    ):
        assert fed(recognizer.stream(hums.RATE), data, size, []) == whole


def test_drafts_grow_toward_the_sentence_and_then_clear(recognizer):
    (samples, (said,), starts), drafts = talk(1, 1), []
    fed(recognizer.stream(hums.RATE), samples, 800, drafts)
    texts = [text for _, text in drafts]
    assert said in texts
    assert texts[0] == texts[-1] == ""
    assert min(seconds for seconds, text in drafts if text.startswith(said.split()[0])) < starts[1] + 0.7


@pytest.mark.parametrize("pause", [0.4, 0.9])
def test_an_utterance_ends_after_the_pause_that_was_set(recognizer, pause):
    samples, stream = talk(2, 1)[0], recognizer.stream(hums.RATE, pause_seconds=pause)
    result = next(
        it for start in range(0, len(samples), 80) for it in stream.feed(samples[start : start + 80])
    )
    assert stream.seconds - result.words[-1].end == pytest.approx(pause + 0.05, abs=0.1)


def test_finish_and_reset_end_an_utterance_and_the_clock_runs_on(recognizer):
    (samples, said, starts), stream = talk(3, 2), recognizer.stream(hums.RATE, pause_seconds=math.inf)
    assert stream.feed(samples[:12345]) == []
    stream.reset()
    assert not stream.finish().words
    assert stream.feed(samples) == []
    result = stream.finish()
    assert result.text == " ".join(said)
    assert result.words[0].start == pytest.approx(12345 / hums.RATE + starts[0], abs=0.05)


def test_one_recognizer_serves_many_threads(recognizer):
    talks = [talk(seed) for seed in range(10, 16)]
    with ThreadPoolExecutor(6) as pool:
        heard = pool.map(lambda it: fed(recognizer.stream(hums.RATE), it[0], 1600, []), talks)
        assert [[result.text for result in results] for results in heard] == [said for _, said, _ in talks]


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
def test_endless_speech_is_cut_with_nothing_lost_or_repeated(rate):
    time, rng = np.arange(30 * rate) / rate, np.random.default_rng(0)
    samples = (rng.normal(0, 0.1, len(time)) * (0.02 + np.sin(7 * time) ** 8)).astype(np.float32)
    segmenter = Segmenter(rate, longest_seconds=4)
    segments = [*segmenter.push(samples), segmenter.flush()]
    assert max(it.audio.seconds for it in segments) <= 4.1
    joined = np.concatenate([it.audio.samples for it in segments])
    assert len(samples) - rate // 2 < len(joined)
    np.testing.assert_array_equal(joined, samples[segments[0].span.start : segments[-1].span.end])


def test_silence_gives_nothing_and_is_not_kept(recognizer):
    stream = recognizer.stream(hums.RATE)
    assert stream.feed(bytes(60 * 2 * hums.RATE)) == stream.feed(b"") == []
    assert len(stream._segmenter._frames) <= 200
    assert (stream.seconds, stream.partial().text, stream.finish().text) == (60, "", "")


def test_bad_input_is_refused_and_the_stream_goes_on(recognizer):
    (samples, said, _), stream = talk(4, 1), recognizer.stream(hums.RATE)
    for bad in (
        [0.0, math.nan],
        "text",
        [[0.0], []],
        np.zeros((1, 800)),
        b"fLaC" + bytes(99),
        wav([0.0], 44100),
    ):
        with pytest.raises(AudioError):
            stream.feed(bad)
    assert [result.text for result in fed(stream, samples, 999)] == said
    for options in ({"sample_rate": 0}, {"pause_seconds": math.nan}, {"longest_seconds": 999}, {"nbest": -1}):
        with pytest.raises(NevisaError):
            recognizer.stream(**options)


def test_real_sentences_in_one_stream(data):
    utterances = read_corpus(data / "speech/fa-keywords").utterances[::7]
    recognizer, rng = Recognizer(grammar=sorted({it.text for it in utterances})), np.random.default_rng(0)
    takes = [utterance.recording.read().resampled(16000).samples for utterance in utterances]
    samples = np.concatenate([part for take in takes for part in (take, rng.normal(0, 1e-4, 24000))])
    alone = [recognizer.transcribe(take, 16000).text for take in takes]
    assert [result.text for result in fed(recognizer.stream(), samples, 3200) if result.words] == alone
