"""Transducers from numerals in ASCII digits to Persian words, over UTF-8 bytes. Imports pynini."""

from collections.abc import Iterable, Mapping
from functools import cache

import pynini
from pynini import Fst, cross, union
from pynini.lib.pynutil import add_weight, delete, insert

from nevisa_fst.persian.text.number_words import (
    CALENDARS,
    DECIMAL_PLACES,
    HUNDREDS,
    ORDINALS,
    SCALES,
    TEENS,
    TENS,
    UNITS,
    ZERO,
)

_DIGIT = union(*"0123456789").optimize()
_AND = insert(" و ")


def read(numeral_text: str) -> str | None:
    """The best reading of a numeral, or None if it has none."""
    readings = pynini.escape(numeral_text) @ numeral()
    return None if readings.start() == pynini.NO_STATE_ID else str(pynini.shortestpath(readings).string())


@cache
def numeral() -> Fst:
    """Every kind of numeral. Where two kinds fit the same text, the lighter path is the reading."""
    amount = cross("-", "منفی ").ques + quantity() + cross("%", " درصد").ques
    return union(amount, ordinal(), fraction(), clock_time(), date()).rmepsilon().arcsort("ilabel")


@cache
def cardinal() -> Fst:
    """0 to 10¹⁵ − 1 without leading zeros. It is one to one, so its inverse takes words to digits.

    The machine is shared: invert a copy, with `pynini.invert`.
    """
    number = _below_thousand()
    for value, scale in SCALES.items():
        leading = _below_thousand() + insert(f" {scale}")
        if value == 1000:  # A thousand is هزار, where a million is یک میلیون.
            leading = cross("1", scale) | (_DIGIT.plus - "1") @ leading
        number = (number | leading + _remainder(len(str(value)) - 1, number)).optimize()
    return (cross("0", ZERO) | number).optimize()


@cache
def digit_string() -> Fst:
    """Digits one by one, as in a telephone number."""
    digit = _words({0: ZERO} | UNITS)
    return (digit + (insert(" ") + digit).star).optimize()


def quantity() -> Fst:
    """A whole or decimal number, with or without thousands separators."""
    point = union(".", "/")  # Iranian print sets the decimal point as a slash.
    places = union(
        *(_padded(n, _below_thousand()) + insert(f" {name}") for n, name in DECIMAL_PLACES.items())
    )
    named_places = delete(point) + places
    spelled_places = add_weight(cross(point, " ممیز ") + digit_string(), 2)
    # A point groups thousands only where it makes a poor decimal: 1.000 and 1.250.000, but not 1.250.
    whole = union(_DIGIT.plus, _grouped(","), add_weight(_grouped(point), 1)).optimize() @ cardinal()
    return union(
        whole + (_AND + named_places | spelled_places).ques,
        add_weight(delete("0") + named_places, -1),  # 0.5 is پنج دهم, without صفر و.
        add_weight(digit_string(), 3),
    )


def ordinal() -> Fst:
    """A cardinal and a suffix, as in 25ام and 3مین."""
    return _ordinal_of(cardinal()) + delete(union("م", "ام")) + pynini.accep("ین").ques


def fraction() -> Fst:
    """A vulgar fraction such as ¾, which Unicode decomposes around the fraction slash."""
    return _below_thousand() + cross("\u2044", " ") + _ordinal_of(_below_thousand())


def clock_time() -> Fst:
    """h:mm or h:mm:ss. Minutes and seconds that are zero go unsaid."""
    hour = _one_or_two_digits(range(25)) @ (cross("0", ZERO) | _below_thousand())
    sixtieths = union(*"012345") + _DIGIT

    def part(unit: str) -> Fst:
        said = _AND + sixtieths @ _padded(2, _below_thousand()) + insert(f" {unit}")
        return delete(":") + (delete("00") | said)

    return hour + part("دقیقه") + part("ثانیه").ques


def date() -> Fst:
    """day/month/year. The year tells the calendar: 1200 to 1499 is Solar Hijri, 1700 to 2199 Gregorian."""
    later_day = _one_or_two_digits(range(2, 32)) @ _ordinal_of(_below_thousand())
    day = cross(union("1", "01"), "اول") | later_day

    def month_and_year(months: list[str], centuries: range) -> Fst:
        month = _one_or_two_digits(range(1, 13)) @ _words(dict(enumerate(months, 1)))
        year = (union(*map(str, centuries)) + _DIGIT**2) @ cardinal()
        return month + cross("/", " ") + year

    return day + cross("/", " ") + union(*(month_and_year(*calendar) for calendar in CALENDARS))


@cache
def _below_thousand() -> Fst:
    def first_digit(words: Mapping[int, str]) -> Fst:
        return pynini.string_map((str(value)[0], word) for value, word in words.items())

    units = _words(UNITS)
    below_hundred = units | _words(TEENS) | first_digit(TENS) + _remainder(1, units)
    return (below_hundred | first_digit(HUNDREDS) + _remainder(2, below_hundred)).optimize()


def _remainder(width: int, number: Fst) -> Fst:
    """The last `width` digits of a number: silent if all are zero, otherwise و and their value."""
    return delete("0" * width) | _AND + _padded(width, number)


def _padded(width: int, number: Fst) -> Fst:
    return _DIGIT**width @ (delete("0").star + number)


def _grouped(separator: Fst | str) -> Fst:
    return _DIGIT ** (1, 3) + (delete(separator) + _DIGIT**3).plus


def _one_or_two_digits(values: Iterable[int]) -> Fst:
    return pynini.string_map((written, str(n)) for n in values for written in {str(n), f"{n:02}"})


def _ordinal_of(number: Fst) -> Fst:
    earlier_words = (union(*ORDINALS, "و") + " ").star
    return number @ (earlier_words + pynini.string_map(ORDINALS.items())).optimize()


def _words(words: Mapping[int, str]) -> Fst:
    return pynini.string_map((str(value), word) for value, word in words.items())
