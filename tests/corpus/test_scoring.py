import random

import jiwer
import pytest

from nevisa_fst.corpus.scoring import score
from nevisa_fst.persian import normalize


def test_rates_equal_jiwers_and_the_alignment_holds_both_texts():
    rng = random.Random(0)
    said, heard = (
        {str(i): " ".join(rng.choices(["a", "bb", "abc", "c"], k=rng.randint(least, 9))) for i in range(200)}
        for least in (1, 0)
    )
    result = score(said, heard, str)
    assert result.wer == pytest.approx(100 * jiwer.wer(list(said.values()), list(heard.values())))
    letters = ([text.replace(" ", "") for text in texts.values()] for texts in (said, heard))
    assert result.cer == pytest.approx(100 * jiwer.cer(*letters))
    for utterance in result.utterances:
        sides = [" ".join(filter(None, side)) for side in zip(*utterance.pairs, strict=True)]
        assert sides == [said[utterance.id], heard[utterance.id]]


def test_edits_are_named():
    result = score({"u": "a b c d e", "missing": "x"}, {"u": "b X d e f"}, str)
    assert [utterance.edits for utterance in result.utterances] == ["D S  I", "D"]


def test_spellings_of_one_word_are_equal():
    result = score(
        {"u": "كتاب ها را ۲۵ بار مي خوانم. [noise]"}, {"u": "کتابها را بیست و پنج بار میخوانم"}, normalize
    )
    assert (result.wer, result.cer, result.right) == (0, 0, 100)


def test_the_interval_of_one_word_utterances_is_binomial():
    said = {str(i): "a" for i in range(1000)}
    result = score(said, {id: "a" if int(id) >= 200 else "b" for id in said}, str)
    half_width = 196 * (0.2 * 0.8 / 1000) ** 0.5
    assert result.wer_interval() == pytest.approx((20 - half_width, 20 + half_width), abs=0.3)
