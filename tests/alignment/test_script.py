import pytest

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
