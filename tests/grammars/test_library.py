"""The rules of grammars/std. Most answers come from the normaliser, which has its own speller."""

import random

import pytest

from nevisa_fst.persian import normalize

COLLOQUIAL = {"شش": "شیش", "پانصد": "پونصد", "ششصد": "شیشصد", "پانزده": "پونزده", "هفده": "هیفده", "یک": "یه"}
RANGES = {
    "number_1_9": range(1, 10),
    "number_10_19": range(10, 20),
    "number_10_59": range(10, 60),
    "number_10_99": range(10, 100),
    "number_1_59": range(1, 60),
    "number_1_99": range(1, 100),
    "number_100_999": range(100, 1000),
    "number_1_999": range(1, 1000),
    "tens": range(20, 100, 10),
    "tens_20_50": range(20, 60, 10),
    "tens_60_90": range(60, 100, 10),
    "hundreds": range(100, 1000, 100),
    "one": [1],
    "four": [4],
    "six": [6],
}


def random_numbers(count):
    """Of every length, and rich in zeros, which are what make a scale drop out."""
    rng = random.Random(0)
    return [int("".join(rng.choices("0000123456789", k=rng.randint(1, 12)))) for _ in range(count)]


@pytest.mark.parametrize("rule", RANGES)
def test_a_range_holds_its_numbers_and_no_others(meaning, rule):
    for number in [*range(121), *range(121, 1000, 7), *range(200, 1001, 100), 999]:
        assert meaning("std.numbers", rule, str(number)) == (number if number in RANGES[rule] else None)


def test_cardinals_come_back_in_either_register(meaning):
    for number in [*random_numbers(80), 999_999_999_999]:
        words = normalize(str(number)).split()
        assert meaning("std.numbers", "cardinal", " ".join(words)) == number
        assert meaning("std.numbers", "cardinal", " ".join(COLLOQUIAL.get(w, w) for w in words)) == number


@pytest.mark.parametrize(
    ("rule", "limit"), [("below_million", 10**6), ("below_billion", 10**9), ("below_trillion", 10**12)]
)
def test_scales_end_at_their_limit(meaning, rule, limit):
    assert meaning("std.numbers", rule, str(limit - 1)) == limit - 1
    assert meaning("std.numbers", rule, str(limit)) is None


def test_digit_strings_keep_their_zeros(meaning):
    rng = random.Random(1)
    for length in range(1, 17):
        digits = "".join(rng.choices("00123456789", k=length))
        assert meaning("std.digits", "digit_string", " ".join(digits)) == digits
        assert meaning("std.digits", "four_digits", " ".join(digits)) == (digits if length == 4 else None)


def test_ordinals(meaning):
    for number in [*range(1, 102), *range(102, 1000, 37), *range(200, 1001, 100)]:
        plain = normalize(f"{number}ام")
        for text in (plain, f"{plain}ی", f"{number}مین"):
            assert meaning("std.ordinals", "ordinal", text) == number


def test_every_day_of_the_year_and_no_other(meaning):
    months = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
    for month, name in enumerate(months.split(), 1):
        for day in range(1, 33):
            expected = {"day": day, "month": month} if day <= (31 if month <= 6 else 30) else None
            assert meaning("std.dates", "date", f"{day} {name}") == expected
            assert meaning("std.dates", "date", f"{day}ام {name}\u200cماه") == expected


def test_dates_with_years(meaning):
    rng = random.Random(2)
    for year in range(1300, 1500):
        month, day = rng.randint(1, 12), rng.randint(1, 29)
        expected = {"day": day, "month": month, "year": year}
        assert meaning("std.dates", "date", f"{year}/{month}/{day}") == expected


def test_times_on_the_24_hour_clock(meaning):
    for hour in range(24):
        for minute in range(hour % 5, 60, 5):
            expected = {"hour": hour, "minute": minute}
            assert meaning("std.times", "time", f"{hour}:{minute:02}") == expected


def test_every_hour_by_its_part_of_the_day(meaning):
    parts = ["شب"] * 3 + ["صبح"] * 9 + ["ظهر"] * 2 + ["بعدازظهر"] * 3 + ["عصر"] * 2 + ["شب"] * 5
    for hour, part in enumerate(parts):
        said = hour % 12 or 12
        for text, minutes in [
            (f"ساعت {said} {part}", 0),
            (f"{said} و نیم {part}", 30),
            (f"{part} ساعت {said} و ربع", 15),
            (f"یه ربع به {said} {part}", -15),
            (f"ده دقیقه به {said} {part}", -10),
        ]:
            expected = dict(zip(("hour", "minute"), divmod((60 * hour + minutes) % 1440, 60), strict=True))
            assert meaning("std.times", "time", text) == expected, text


def test_amounts(meaning):
    for amount in filter(None, random_numbers(20)):
        assert meaning("std.money", "money", f"{amount} ریال") == {"amount": amount, "currency": "rial"}


def test_mobile_numbers_in_any_grouping(meaning):
    rng = random.Random(3)
    for _ in range(30):
        number = "09" + "".join(rng.choices("00123456789", k=9))
        groups, start = ["0"], 1
        for end in (4, 11):
            while start < end:
                size = 1 if number[start] == "0" else rng.randint(1, min(3, end - start))
                groups.append(number[start : start + size])
                start += size
        text = " ".join(groups)
        assert meaning("std.phones", "mobile", text) == number, text


def test_provinces_and_capitals_name_each_other(grammar, meaning):
    steps = grammar("std.places", "capital").matcher.steps.values()
    provinces = {action.constant for step in steps for action in step or () if action.name == "province"}
    assert len(provinces) == 31
    capitals = set()
    for province in provinces:
        slots = meaning("std.places", "province", f"استان {province}")
        assert slots["province"] == province
        assert meaning("std.places", "capital", slots["capital"]) == {
            "city": slots["capital"],
            "province": province,
        }
        capitals.add(slots["capital"])
    assert len(capitals) == 31


@pytest.mark.parametrize(
    ("rule", "text", "expected"),
    [
        ("numbers.cardinal", "یکصد و ده", 110),
        ("numbers.cardinal", "یک صد و ده", 110),
        ("numbers.cardinal", "یک هزار", 1000),
        ("numbers.cardinal", "دو و نیم میلیون", 2_500_000),
        ("numbers.cardinal", "دو میلیون و نیم", 2_500_000),
        ("numbers.cardinal", "نیم میلیون", 500_000),
        ("numbers.cardinal", "یه میلیارد و نیم", 1_500_000_000),
        ("numbers.cardinal", "بیست و صد", None),
        ("numbers.cardinal", "ده و دو", None),
        ("numbers.cardinal", "هزار و دو میلیون", None),
        ("numbers.cardinal", "صد و", None),
        ("digits.digit_string", "صفر شیش یک", "061"),
        ("ordinals.ordinal", "اول", 1),
        ("ordinals.ordinal", "اولین", 1),
        ("ordinals.ordinal", "شیشمی", 6),
        ("ordinals.ordinal", "بیستم و یک", None),
        ("dates.date", "اول مهر ماه سال چهارصد و سه", {"day": 1, "month": 7, "year": 1403}),
        ("dates.date", "پونزدهم دی نود و نه", {"day": 15, "month": 10, "year": 1399}),
        ("dates.date", "سه شنبه سوم آذر", {"weekday": "tuesday", "day": 3, "month": 9}),
        ("dates.date", "پنج‌شنبه هفته‌ی بعد", {"weekday": "thursday", "weeks_ahead": 1}),
        ("dates.date", "همین جمعه", {"weekday": "friday", "weeks_ahead": 0}),
        ("dates.date", "امروز", {"days_ahead": 0}),
        ("dates.date", "پس فردا", {"days_ahead": 2}),
        ("dates.date", "دو هفته پیش", {"days_ahead": -14}),
        ("dates.date", "سه روز دیگه", {"days_ahead": 3}),
        ("dates.date", "سی و یکم مهر", None),
        ("times.time", "ربع به یک", {"hour": 12, "minute": 45}),
        ("times.time", "بیست و پنج دقیقه مونده به شیش", {"hour": 5, "minute": 35}),
        ("times.time", "هشت و بیست", {"hour": 8, "minute": 20}),
        ("times.time", "ساعت بیست و یک", {"hour": 21, "minute": 0}),
        ("times.time", "نصف شب", {"hour": 0, "minute": 0}),
        ("times.time", "ساعت بیست و پنج", None),
        ("times.time", "هشت و شصت دقیقه", None),
        ("times.time", "پانزده صبح", None),
        ("money.money", "دویست و پنجاه هزار تومن", {"amount": 250_000, "currency": "toman"}),
        ("money.money", "یک و نیم میلیون تومان", {"amount": 1_500_000, "currency": "toman"}),
        ("money.money", "تومان", None),
        ("phones.mobile", "صفر نهصد و دوازده سیصد و چهل و پنج دو صفر شصت و هفت", "09123450067"),
        ("phones.mobile", "صفر نهصد و یک سه تا هفت دو تا شیش صفر پنج", "09017776605"),
        ("phones.mobile", "0 912 345 67 8", None),
        ("phones.mobile", "0 912 345 67 89 1", None),
        ("phones.mobile", "0 812 345 67 89", None),
        ("answers.yes_no", "آره", True),
        ("answers.yes_no", "بله درسته", True),
        ("answers.yes_no", "نه اصلا", False),
        ("answers.yes_no", "درست نیست", False),
        ("answers.yes_no", "بله نه", None),
        ("places.province", "فارس", {"province": "فارس", "capital": "شیراز"}),
        ("places.capital", "بندر عباس", {"city": "بندرعباس", "province": "هرمزگان"}),
        ("places.capital", "تهرون", {"city": "تهران", "province": "تهران"}),
        ("places.capital", "کاشان", None),
    ],
)
def test_spoken_forms_and_refusals(meaning, rule, text, expected):
    assert meaning(*f"std.{rule}".rsplit(".", 1), text) == expected
