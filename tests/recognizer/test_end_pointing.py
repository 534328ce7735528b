"""When a turn ends under the Persian model, and what does not end it."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks import noises
from benchmarks.calls import cut_takes, heard, mobile_call, on_the_line, quiet
from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from nevisa_fst.grammar import find_grammar, read_grammar
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer.completion import Completion, completion

DEMO = Path(__file__).parents[2] / "demo"
RATE, WEATHER = noises.RATE, "هوای تهران امروز چطور است"


@pytest.fixture(scope="module")
def phrases():
    return Recognizer(grammar=DEMO / "phrases.txt")


@pytest.fixture(scope="module")
def digits():
    return Recognizer(grammar="digits", reject_below=0)


@pytest.fixture(scope="module")
def halves(phrases):
    """A sentence without its silence, cut between two words."""
    audio = read_audio(DEMO / "synthetic/weather.flac").resampled(RATE)
    words = phrases.align(audio, WEATHER).words
    cuts = [round(RATE * it) for it in (words[0].start, words[2].start, words[-1].end)]
    return np.split(0.3 * audio.samples / np.abs(audio.samples).max(), cuts)[1:3]


def line(*parts):
    return on_the_line(np.random.default_rng(0), *parts)


def texts(results):
    return [result.text for _, result in results]


@pytest.mark.parametrize(
    ("grammar", "words", "state"),
    [
        ("smart_home", "", Completion.UNFINISHED),
        ("smart_home", "چراغ را", Completion.UNFINISHED),
        ("smart_home", "چراغ را روشن کن", Completion.COMPLETE),
        ("smart_home", "چراغ آشپزخانه را روشن کن", Completion.COMPLETE),
        ("digits", "یک دو", Completion.OPEN),
        ("numbers", "بیست", Completion.OPEN),
        ("numbers", "بیست و", Completion.UNFINISHED),
        (DEMO / "phrases.txt", WEATHER, Completion.COMPLETE),
    ],
)
def test_a_sentence_is_complete_when_more_words_would_add_nothing(grammar, words, state):
    assert completion(read_grammar(find_grammar(Path(grammar)), normalize).matcher, words.split()) == state


def test_a_complete_sentence_ends_soon(phrases, halves):
    ((when, result),) = heard(phrases, line(*halves))
    assert (result.text, when - result.words[-1].end <= 0.5) == (WEATHER, True)


def test_an_unfinished_one_is_waited_for_unless_a_pause_is_set(phrases, halves):
    call = line(halves[0], quiet(1.5), halves[1])
    assert texts(heard(phrases, call)) == [WEATHER]
    assert len(heard(phrases, call, pause=0.7)) == 2
    ((when, result),) = heard(phrases, line(*halves), pause=1.5)
    assert when - result.words[-1].end == pytest.approx(1.55, abs=0.15)


def test_the_size_of_the_chunks_changes_nothing(phrases, halves):
    call = line(
        noises.knock(np.random.default_rng(0)), quiet(1), halves[0], quiet(1), halves[1], quiet(1), *halves
    )
    assert phrases.stream(RATE).feed(call) == [result for _, result in heard(phrases, call)]


def test_a_false_start_does_not_spoil_the_sentence_after_it(phrases, halves):
    assert texts(heard(phrases, line(halves[0], quiet(1.2), *halves)))[-1] == WEATHER


@pytest.mark.parametrize("make", [noises.knock, noises.busy_tone, noises.music])
def test_a_noise_gives_no_words_even_when_they_are_forced(digits, make):
    rng = np.random.default_rng(7)
    assert [heard(digits, on_the_line(rng, 0.5 * make(rng))) for _ in range(3)] == [[]] * 3


def test_endless_music_counts_as_quiet_and_is_not_kept(digits):
    stream = digits.stream(RATE)
    assert stream.feed(line(0.3 * noises.music(np.random.default_rng(7), 20))[: 20 * RATE]) == []
    assert (stream.quiet_seconds > 18, len(stream._segmenter._frames) < 500) == (True, True)


def test_a_voice_in_the_background_does_not_hold_the_turn_open(phrases, halves):
    other = read_audio(DEMO / "synthetic/thermostat.flac").resampled(RATE).samples
    other = np.resize(other[np.convolve(np.abs(other), np.ones(400) / 400, "same") > 0.01], 6 * RATE)
    when, result = heard(phrases, line(*halves, 0.3 * 10 ** (-26 / 20) * other / np.abs(other).max()))[0]
    assert (result.text, when - result.words[-1].end < 1.5) == (WEATHER, True)


@pytest.fixture(scope="module")
def takes(data, digits):
    return cut_takes(digits, data / "speech/fa-digits", every=10)


def test_a_mobile_number_in_groups_is_one_result(takes):
    recognizer = Recognizer(grammar="std.phones", rule="mobile", reject_below=0)
    number, call = mobile_call(np.random.default_rng(1), takes)
    ((_, result),) = heard(recognizer, call)
    assert sum(said == read for said, read in zip(number, result.slots["value"], strict=True)) >= 10


def test_of_a_knock_and_a_digit_only_the_digit_is_heard(digits, takes):
    (clip,) = takes[min(takes)]["هفت"]
    assert texts(heard(digits, line(0.5 * noises.knock(np.random.default_rng(0)), quiet(2), clip))) == ["هفت"]
