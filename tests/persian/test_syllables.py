import pytest

from nevisa_fst.persian import persian, persian_with_diphthong
from nevisa_fst.persian.syllables import syllabify
from nevisa_fst.syllables.takes import spell


@pytest.mark.parametrize(
    "word",
    ["do", "haft", "Ca-hAr", "dast-gAh", "mo-ta-Sak-ke-ram", "i-rAn", "sA-?at", "ma?-lum", "te-Atr", "S"],
)
def test_words_divide_as_they_are_said(word):
    assert syllabify(list(word.replace("-", ""))) == tuple(word.split("-"))


def test_no_syllable_spans_two_words():
    assert spell(["بسیار عالی"], persian()) == {"بسیار عالی": ("bes", "yAr", "A", "li")}


def test_the_diphthong_is_the_vowel_of_its_syllable():
    assert persian_with_diphthong().syllabify(["n", "ow", "r", "u", "z"]) == ("now", "ruz")
