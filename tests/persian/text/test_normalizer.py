import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nevisa_fst.persian.text import ZWNJ, normalize, sentences

FRAGMENTS = """
می نمی بر ها های هایی هام تر تری ترین ام ای اند است ی ه ء م ین ر رند روند میر زان رفته خانه کتاب کار
کم به بزرگ تن و بیست سی سه صد هزار رای مساله منشا 0 1 30 ۲۵ 1400 . , / : - % ' = [ ] < > a š
"""
PIECES = [
    *FRAGMENTS.split(),
    *[" ", ZWNJ] * 8,
    *"\u200e\u200d\u0640\u0653\u0654\u0304\u06c0\u0629\ufeea\u1100\u1161\n",
]
texts = st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@settings(max_examples=800)
@given(texts)
def test_any_text_settles_in_one_pass(text):
    once = normalize(text)
    assert normalize(once) == once == " ".join(once.split())
    assert not re.search(rf"\d|(^|[ ادذرزژو{ZWNJ}]){ZWNJ}|{ZWNJ}( |$)", once)


@given(texts)
def test_sentences_are_normalised(text):
    for words in sentences(text):
        assert words
        assert normalize(" ".join(words)).split() == words


@pytest.mark.parametrize(
    "unit", ["ها", "ها ", "ترین", "می ", f"ه{ZWNJ}ی", "هزار", "7", "1.", "a'", "'", "\u0301\u0327", ZWNJ]
)
def test_long_repeats_are_handled(unit):
    once = normalize("کتاب " + unit * 5000)
    assert normalize(once) == once


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("سلام. خوبی؟ بله! خب… باشد", "سلام|خوبی|بله|خب|باشد"),
        ("یک\r\n\n...\nدو\u2028سه", "یک|دو|سه"),
        ("۲.۵ کیلو، ۲٫۵ متر. شد ۳. بعد", "دو و پنج دهم کیلو دو و پنج دهم متر|شد سه|بعد"),
        ("قرن ۵ ه.ق. بود.رفت", "قرن پنج ه ق بود|رفت"),
        ("به example.org برو", "به example org برو"),
        ("به خانه. ای دوست", "به خانه|ای دوست"),
        ("", ""),
    ],
)
def test_sentence_ends(text, expected):
    assert "|".join(map(" ".join, sentences(text))) == expected
