"""A number comes back whole through the normaliser, the grammar library and `--digits`, however said."""

import random
from itertools import pairwise

import pytest

from nevisa_fst.persian import normalize
from nevisa_fst.persian.text.digits import with_digits
from nevisa_fst.persian.text.number_words import CARDINAL_SPELLINGS

ASCII = str.maketrans("۰۱۲۳۴۵۶۷۸۹", "0123456789", "٬")
OTHER_SPELLINGS = {spellings[0]: spellings for spellings in CARDINAL_SPELLINGS.values()}
CODES = {
    "mobile": (
        "",
        "09",
        [(1,) * 11, (1, 3, 3, 2, 2), (1, 3, 2, 2, 3), (1, 3, *(1,) * 7), (1, 1, 1, 1, 3, 2, 2)],
    ),
    "landline": ("", "02", [(1,) * 11, (1, 2, 2, 2, 2, 2), (1, 2, 3, 3, 2), (1, 2, *(1,) * 8)]),
    "national_id": ("کد ملی ", "", [(1,) * 10, (3, 3, 2, 2), (3, 3, 3, 1), (3, 2, 2, 2, 1), (2,) * 5]),
}


def written(words):
    return with_digits(words).translate(ASCII)


def in_any_spelling(words, rng):
    return " ".join(rng.choice(OTHER_SPELLINGS.get(word, [word])) for word in words.split())


def said_group(digits, rng):
    if len(digits) > 1 and len(set(digits)) == 1 and rng.random() < 0.5:
        return f"{len(digits)} تا {digits[0]}"
    if digits.startswith("00"):
        return f"{rng.choice('02')} 0 {digits[2:]}"
    return f"0 {digits[1:]}" if digits[0] == "0" else digits


def test_numbers_and_amounts(meaning):
    rng = random.Random(0)
    for _ in range(150):
        number = int(rng.choice("123456789") + "".join(rng.choices("0000123456789", k=rng.randint(1, 11))))
        for words in (spoken := normalize(f"{number:,}"), in_any_spelling(spoken, rng)):
            assert meaning("std.money", "money", f"{words} تومان")["amount"] == number, words
            assert written(f"{words} تومان") == f"{number} تومان" or words == "نه صد", words


def test_decimal_amounts(meaning):
    for hundredths in range(5, 2000, 45):
        for scale, size in (("میلیون", 10**4), ("میلیارد", 10**7)):
            words = normalize(f"{hundredths / 100:g} {scale} ریال")
            assert meaning("std.money", "money", words)["amount"] == hundredths * size
            assert written(words) == f"{hundredths * size} ریال"


@pytest.mark.parametrize("rule", CODES)
def test_codes_in_each_grouping(meaning, rule):
    """Where two numbers are said in the same words, both readers must at least agree."""
    label, prefix, layouts = CODES[rule]
    rng, misread = random.Random(1), 0
    for sizes in layouts * 40:
        code = prefix + "".join(rng.choices("00022134567899", k=sum(sizes) - len(prefix)))
        starts = [sum(sizes[:at]) for at in range(len(sizes) + 1)]
        groups = [code[start:end] for start, end in pairwise(starts)]
        kept = 2 if prefix else 0  # Nobody says an area code as «دو تا دو».
        words = normalize(" ، ".join([*groups[:kept], *(said_group(it, rng) for it in groups[kept:])]))
        read = meaning("std.phones", rule, words)
        assert written(label + words) == label + read, words
        assert read == code or (max(sizes[kept:]) > 1 and "دو صفر" in words), words
        misread += read != code
    assert misread <= 2


def test_typed_telephone_numbers(meaning):
    rng = random.Random(2)
    for _ in range(200):
        number = "09" + "".join(rng.choices("0123456789", k=9))
        words = normalize(rng.choice(["", " ", "-"]).join([number[:4], number[4:7], number[7:]]))
        assert meaning("std.phones", "mobile", words) == written(words) == number


def test_dates_and_times(meaning):
    rng = random.Random(3)
    for _ in range(100):
        year, month, day = rng.randrange(1300, 1500), rng.randint(1, 12), rng.randint(1, 30)
        words = in_any_spelling(normalize(f"{year}/{month}/{day}"), rng)
        assert meaning("std.dates", "date", words) == {"day": day, "month": month, "year": year}, words
        assert written(words) == f"{year}/{month:02}/{day:02}"
        hour, minute = rng.randrange(24), rng.randrange(1, 60)
        words = in_any_spelling(normalize(f"ساعت {hour}{rng.choice(':./')}{minute:02}"), rng)
        assert meaning("std.times", "time", words) == {"hour": hour, "minute": minute}, words
        assert written(words) == f"ساعت {hour}:{minute:02}"
