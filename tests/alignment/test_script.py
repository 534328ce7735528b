import pytest
from hypothesis import given
from hypothesis import strategies as st

from nevisa_fst.alignment.script import Script
from nevisa_fst.persian import persian


def tokens(text):
    return Script.of_text(text, persian()).tokens


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("او می رود ، « زود » .", ["او", "می رود ،", "« زود » ."]),
        ("– Salām, Rāzi!Xub‐i?\n* * *", ["– Salām,", "Rāzi!", "Xub‐i?"]),
        ("ruz‐e 3 om ‐e bahār", ["ruz‐e", "3 om ‐e", "bahār"]),
    ],
)
def test_tokens_keep_their_spelling(text, units):
    assert [token.written for token in tokens(text)] == units


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("۳۱۰", "سیصد و ده"),
        ("310,", "سه یک صفر"),
        ("km", "kilumetr"),
        ("3 om", "سوم"),
        ("(5‐7)", "پنج تا هفت"),
        ("Ketāb‐e", "ketāb-e"),
    ],
)
def test_numbers_and_abbreviations_are_read_aloud(text, reading):
    (token,) = tokens(text)
    assert tuple(reading.split()) in token.readings


def test_sentences_end_at_signs_and_lines():
    assert [token.ends_sentence for token in tokens("بله؟ نه، شاید\nآری")] == [True, False, True, True]


pieces = [
    "می",
    "رود",
    "ها",
    "كتاب",
    "۳۱",
    "5",
    "om",
    "‐e",
    "km",
    "Salām",
    "[noise]",
    "你",
    *"  \n\t\u200c\u200f.،؟«»(-:/٪",
]


@given(st.lists(st.sampled_from(pieces) | st.text(max_size=2), max_size=20).map("".join))
def test_tokens_hold_every_letter_once_and_only_readings_that_can_be_said(text):
    script = Script.of_text(text, persian())
    written = "".join(token.written for token in script.tokens)
    assert list(filter(str.isalnum, written)) == list(filter(str.isalnum, text))
    assert all(script.lexicon[word] for token in script.tokens for words in token.readings for word in words)
    assert not script.tokens or script.tokens[-1].ends_sentence


def test_a_page_of_digits_is_left_unread_and_its_neighbours_are_not():
    assert [bool(token.readings) for token in tokens(f"بله {'1' * 5000} خیر")] == [True, False, True]
