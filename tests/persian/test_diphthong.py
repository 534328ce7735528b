import pytest

from nevisa_fst.languages import named_language


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("rowšan", "r ow S a n"),
        ("روشن", "r ow S a n"),
        ("nowruz", "n ow r u z"),
        ("now-e", "n o v e"),
        ("gol", "g o l"),
        ("روز", "r u z"),
    ],
)
def test_ow_is_one_phone_except_before_a_vowel(word, phones):
    variants = named_language("fa-ow").pronounce([word])[word]
    assert variants[0].phones == tuple(phones.split())
    assert len({variant.phones for variant in variants}) == len(variants)
    assert sum(variant.weight for variant in variants) == pytest.approx(1)


def test_there_are_thirty_phones_and_ow_is_a_vowel():
    language = named_language("fa-ow")
    assert len(language.phones) == 30 and "ow" in language.phone_classes["vowel"]
