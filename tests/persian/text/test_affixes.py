"""In these tables ~ stands for ZWNJ, as it does in the Nevisa paper."""

import pytest

from nevisa_fst.persian.tables import word_pairs
from nevisa_fst.persian.text import ZWNJ, normalize
from nevisa_fst.persian.text.characters import joins_forward

AFFIXED = """
کتاب~ها کتاب~های کتاب~هایی کتاب~هایشان کتاب~هامون گروه~ها آن~ها بزرگ~تر بزرگ~تری بزرگ~ترین
مهم~ترین~ها می~روند نمی~دونم می~خوام می~گه می~گویند می~آید می~توان می~بینمش می~رفته~اند برمی~گردد
می~میرند نمی~میره خانه~ام خانه~ای مجموعه~اش رفته~اند نکرده~ایم
"""
UNAFFIXED = """
میز میدان میلیون میوه میان میزان میهن میگو میلادی میراث نمیرد تنها تنهایی بها رها انتها انتهای اشتها
نهایت اتهام الهام سهام توجهات شانگهای دختر دفتر کبوتر دکتر کیلومتر انگشتر باکتری بهتر بیشتر کمتر
بهترین ویترین کم~تراکم توجهی دهونه یاس
"""


def spelled(text):
    return normalize(text.replace("~", ZWNJ)).replace(ZWNJ, "~")


@pytest.mark.parametrize("word", AFFIXED.split())
def test_attached_spaced_and_half_spaced_are_one_word(word):
    for gap in ("", " ", "~", "~ ", " ~"):
        assert spelled(word.replace("~", gap)) == word


@pytest.mark.parametrize("word", ["کار~ها", "روز~های", "زود~تر", "بالا~ترین", "بیش~تر", "کم~ترین", "کم~تری"])
def test_words_that_are_written_solid(word):
    for gap in ("", " ", "~"):
        assert spelled(word.replace("~", gap)) == word.replace("~", "")


@pytest.mark.parametrize("word", UNAFFIXED.split())
def test_words_that_only_look_affixed(word):
    assert spelled(word) == word


@pytest.mark.parametrize(
    "line",
    ["گفت ای دوست", "گفت که ای دوست", "ماه می امسال", "خشک و تر", "بی ام و", "ها", "جان تری", "خانه است"],
)
def test_words_that_only_look_like_affixes(line):
    assert spelled(line) == line


def test_a_half_space_after_a_false_prefix_is_removed():
    assert spelled("می~زان می~له~ها می~دانی") == "میزان میله~ها می~دانی"


@pytest.mark.parametrize("ending", ["ه", "ه\u0654", "\u06c0", "\u0629", "ه~ی", "ه ی", "هی", "هء"])
def test_the_written_ezafe_after_heh_is_dropped(ending):
    assert spelled(f"مجموع{ending} من") == "مجموعه من"


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("مسؤولیت مسوولیت مسئولیت", "مسئولیت مسئولیت مسئولیت"),
        ("مسوولیتها سوال ها", "مسئولیت~ها سؤال~ها"),
        ("بی~تاثیر پائین مساله", "بی~تأثیر پایین مسئله"),
        ("رای رایانه", "رأی رایانه"),
    ],
)
def test_standard_spellings(typed, expected):
    assert spelled(typed) == expected


def test_every_variant_in_the_table_reaches_its_standard():
    for variant, standard in word_pairs("spellings").items():
        assert normalize(variant.rstrip("*")) == normalize(standard) == standard
        # Otherwise a ZWNJ after the word would be left without an effect.
        assert joins_forward(standard) or not joins_forward(variant.rstrip("*"))
