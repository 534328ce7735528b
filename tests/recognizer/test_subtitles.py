import html
from itertools import pairwise

import numpy as np
import pytest
import srt

from nevisa_fst import NevisaError, Word
from nevisa_fst.recognizer.subtitles import subtitles

MARKS = "\u200f\u202b\u202c"


def talk(seed):
    rng, time = np.random.default_rng(seed), 0.0
    for _ in range(400):
        time += rng.choice([0, 0.2, 1.5], p=[0.85, 0.12, 0.03])
        letters = int(rng.integers(2, 12))
        yield Word(
            "ب" * letters, round(time, 3), round(time := time + letters * rng.uniform(0.04, 0.1), 3), 1
        )


@pytest.mark.parametrize("seed", range(3))
def test_cues_are_short_keep_every_word_and_break_at_pauses(seed):
    words = list(talk(seed))
    cues, waiting = list(srt.parse(subtitles(words, "srt"))), iter(words)
    for cue in cues:
        lines = [line.strip(MARKS) for line in cue.content.split("\n")]
        own = [next(waiting) for _ in " ".join(lines).split()]
        assert " ".join(lines) == " ".join(word.word for word in own)
        assert len(lines) <= 2 and max(map(len, lines)) <= 42
        assert cue.start.total_seconds() == pytest.approx(own[0].start)
        assert own[-1].end - 0.001 <= cue.end.total_seconds() <= own[0].start + 6.001
        assert all(right.start - left.end < 1 for left, right in pairwise(own))
    assert next(waiting, None) is None
    assert all(left.end <= right.start for left, right in pairwise(cues))


def test_webvtt_is_right_to_left_and_a_short_cue_stays_a_second():
    assert subtitles([Word("سلام", 3661.5, 3661.8, 1)], "vtt") == (
        "WEBVTT\n\n01:01:01.500 --> 01:01:02.500\n\u200f\u202bسلام\u202c\n\n"
    )


def test_text_stays_text():
    _, _, _, line, *rest = subtitles([Word("<b>a&amp;\n\n-->", 0, 1, 1)], "vtt").splitlines()
    assert html.unescape(line) == "<b>a&amp; -->" and not {"<", ">"} & set(line) and rest == [""]


def test_no_words_and_bad_input():
    assert (subtitles([], "srt"), subtitles([], "vtt")) == ("", "WEBVTT\n\n")
    with pytest.raises(NevisaError, match="srt or vtt"):
        subtitles([], "ass")
    with pytest.raises(NevisaError, match="cannot last"):
        subtitles([Word("a", float("nan"), 1, 1)])
