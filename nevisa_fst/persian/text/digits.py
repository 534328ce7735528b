"""Spoken numbers, dates and amounts written in digits: the normaliser's way back. It needs no pynini."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nevisa_fst.persian.text.characters import ZWNJ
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

_VALUES = {word: value for value, word in ({0: ZERO} | UNITS | TEENS | TENS | HUNDREDS).items()}
_SCALES = {word: value for value, word in SCALES.items()}
_COLLOQUIAL = {
    "یه": "یک", "چار": "چهار", "شیش": "شش", "هف": "هفت", "هش": "هشت", "چارده": "چهارده", "پونزده": "پانزده",
    "شونزده": "شانزده", "هیفده": "هفده", "هیجده": "هجده", "هیژده": "هجده", "هژده": "هجده", "چل": "چهل",
    "یکصد": "صد", "چارصد": "چهارصد", "پونصد": "پانصد", "شیشصد": "ششصد", "هفصد": "هفتصد", "هشصد": "هشتصد",
    "ملیون": "میلیون", "ملیارد": "میلیارد",
}  # fmt: skip
_SPELLINGS = {word: word for word in (*_VALUES, *_SCALES)} | _COLLOQUIAL
_ORDINAL = {ORDINALS.get(word, word + "م"): standard for word, standard in _SPELLINGS.items() if word != "یه"}
_FORMS = (
    {word: (standard, "") for word, standard in _SPELLINGS.items()}
    | {word + joint + "تا": (it, "تا") for word, it in _SPELLINGS.items() for joint in ("", ZWNJ)}
    | {word + end: (standard, "ام" + end) for word, standard in _ORDINAL.items() for end in ("", "ین")}
)
"""A number word's standard spelling, and what follows the digits in place of its suffix."""
del _FORMS["یکتا"]  # It means unique.

_AMBIGUOUS = frozenset({"یک", "یه", "نه", "چل", "هف", "هش"})
"""Alone, these are more often the article, "no" and other words than they are numbers."""
_MEASURES = frozenset({"درصد", "تومان", "تومن", "ریال", "دلار", "یورو"})
_VAGUE = frozenset({"چند", "چندین", "صدها", "دهها", f"ده{ZWNJ}ها", "هزاران"})
_IDIOMS = re.compile("(?:صد در صد|سی دی|دو و میدانی|هزار و یک شب)(?= |$)")
_PERSIAN = str.maketrans("0123456789.,%", "۰۱۲۳۴۵۶۷۸۹٫٬٪")
_GROUPED_FROM = 10_000  # Years have no separator.
_MOST_WORDS = 64


class Numeral(NamedTuple):
    """What is written for the words from `start` up to `end`."""

    start: int
    end: int
    text: str


class _Number(NamedTuple):
    value: int
    end: int
    suffix: str = ""


def with_digits(text: str) -> str:
    """Normalised text, with its numbers in Persian digits."""
    words = text.split()
    for start, end, numeral in reversed(list(find_numerals(words))):
        words[start:end] = [numeral]
    return " ".join(words)


def find_numerals(words: Sequence[str]) -> Iterator[Numeral]:
    """The numbers among normalised words, from left to right, each as long as it can be."""
    reader, start = _Reader(words), 0
    while start < len(words):
        end, text = reader.read(start)
        if text:
            yield Numeral(start, end, text.translate(_PERSIAN))
        start = end


_Reading = tuple[int, str]
"""Where it ends, and its text; none for words that stay as they are."""


class _Reader:
    def __init__(self, words: Sequence[str]) -> None:
        self._words = list(words)

    def read(self, at: int) -> _Reading:
        if reading := self._date(at) or self._time(at) or self._telephone(at):
            return reading
        if idiom := _IDIOMS.match(" ".join(self._words[at : at + 4])):
            return at + len(idiom[0].split()), ""
        if reading := self._decimal(at) or self._whole(at):
            end, text = reading
            is_percentage = text[-1:].isdigit() and self._word(end) == "درصد"
            return (end + 1, text + "%") if is_percentage else reading
        return at + 1, ""

    def _date(self, at: int) -> _Reading | None:
        day = _Number(1, at + 1, "ام") if self._word(at) == "اول" else self._number(at)
        if not (day and 1 <= day.value <= 31 and day.suffix in ("", "ام")):
            return None
        for months, centuries in CALENDARS:
            if (month := self._word(day.end)) not in months:
                continue
            after = day.end + 1 + (self._word(day.end + 1) == "ماه")
            year = self._number(after + (self._word(after) == "سال"))
            if (
                year
                and year.value // 100 in centuries
                and not year.suffix
                and self._word(year.end) not in _MEASURES
            ):
                return year.end, f"{year.value}/{months.index(month) + 1:02}/{day.value:02}"
            if day.suffix and day.value > 1:
                return day.end, str(day.value)
        return None

    def _time(self, at: int) -> _Reading | None:
        """Only after ساعت, since بین ده و بیست دقیقه is no time of day."""
        hour = self._number(at) if self._word(at - 1) == "ساعت" else None
        if not (hour and hour.value <= 24 and not hour.suffix and self._word(hour.end) == "و"):
            return None
        if minutes := {"نیم": 30, "ربع": 15}.get(self._word(hour.end + 1)):
            return hour.end + 2, f"{hour.value}:{minutes}"
        end, text = hour.end, str(hour.value)
        for unit in ("دقیقه", "ثانیه"):
            part = self._number(end + 1) if self._word(end) == "و" else None
            if not (part and part.value < 60 and self._word(part.end) == unit):
                break
            end, text = part.end + 1, f"{text}:{part.value:02}"
        return (end, text) if end > hour.end else None

    def _telephone(self, at: int) -> _Reading | None:
        if self._word(at) != ZERO:
            return None
        end, digits = self._groups(at)
        return (end, digits) if len(digits) >= 3 else None

    def _decimal(self, at: int) -> _Reading | None:
        if places := self._named_places(at):
            return places[0], f"0.{places[1]}"
        for whole in self._numbers(at):
            link, written = "" if whole.suffix else self._word(whole.end), _written(whole.value)
            if link == "ممیز":
                end, digits = self._named_places(whole.end + 1) or self._groups(whole.end + 1)
                if digits:
                    return end, f"{written}.{digits}"
            if link == "و" and (places := self._named_places(whole.end + 1)):
                return places[0], f"{written}.{places[1]}"
            is_half = link == "و" and self._word(whole.end + 1) == "نیم"
            if is_half and whole.value < 1000 and self._stem(whole.end + 2) not in _SCALES:
                return whole.end + 2, f"{written}.5"
        return None

    def _named_places(self, at: int) -> _Reading | None:
        for count in self._below_thousand(at):
            for places, name in DECIMAL_PLACES.items():
                if self._word(count.end) == name and count.value < 10**places and not count.suffix:
                    return count.end + 1, f"{count.value:0{places}}"
        return None

    def _whole(self, at: int) -> _Reading | None:
        if not (number := self._number(at)):
            return None
        value, end, suffix = number
        if self._word(at - 1) in _VAGUE and self._stem(at) in ("صد", "هزار"):
            return end, ""
        if self._stem(at) == "هزار" and self._stem(at - 1):  # What is left of a decimal, or of هزار هزار.
            return end, ""
        if self._word(at - 1) == "نه" and self._words[at + 1 : end][-2:] == ["و", "نه"] and self._number(end):
            return end - 2, _written(value - 9)  # Neither this nor that.
        if end == at + 1 and self._stays_a_word(at, number):
            return end, ""
        return end, _written(value) + suffix

    def _stays_a_word(self, at: int, number: _Number) -> bool:
        """For a number of one word."""
        if number.suffix:
            return number.suffix != "تا" or self._stem(at) in _AMBIGUOUS
        if self._is_among_digits(at):
            return False
        if number.value <= 10:
            before, after = (_VALUES.get(self._stem(at + step), -9) for step in (-1, 1))
            if after == number.value + 1 or before == number.value - 1:  # دو سه روز is a few days.
                return True
            if self._word(at + 1) in _ORDINAL:  # A fraction.
                return True
        return self._word(at) in _AMBIGUOUS and self._word(at + 1) not in _MEASURES

    def _is_among_digits(self, at: int) -> bool:
        """In a run of four or more, or in a text of nothing else, as when a code is read out."""
        first, end = at, at
        while first > at - _MOST_WORDS and _VALUES.get(self._stem(first - 1), 10) < 10:
            first -= 1
        while end < at + _MOST_WORDS and _VALUES.get(self._stem(end), 10) < 10:
            end += 1
        run = self._words[first:end]
        return (len(run) >= 4 or len(run) == len(self._words) == 3) and not _AMBIGUOUS.issuperset(run)

    def _groups(self, at: int) -> _Reading:
        """Digits that are read out in ones, twos or threes."""
        digits = ""
        while groups := [it for it in self._numbers(at) if it.value < 1000 and not it.suffix]:
            digits, at = digits + str(groups[0].value), groups[0].end
        return at, digits

    def _number(self, at: int) -> _Number | None:
        """The longest that leaves no scale behind: دو هزار و سه هزار is two numbers."""
        return next((it for it in self._numbers(at) if it.suffix or not self._is_scale(it.end)), None)

    def _numbers(self, at: int) -> list[_Number]:
        """Every number that begins here, the longest first."""
        if self._word(at) == ZERO:
            return [_Number(0, at + 1)]
        return sorted(self._below(at, 1000 * max(SCALES)), key=lambda number: -number.end)

    def _below(self, at: int, limit: int) -> Iterator[_Number]:
        yield from self._below_thousand(at)
        for head, scale in self._scaled(at, limit):
            yield head
            if not head.suffix and self._word(head.end) == "و":
                if self._word(head.end + 1) == "نیم" and self._stem(head.end + 2) not in _SCALES:
                    yield _Number(head.value + scale // 2, head.end + 2)
                for rest in self._below(head.end + 1, scale):
                    yield rest._replace(value=head.value + rest.value)

    def _scaled(self, at: int, limit: int) -> Iterator[tuple[_Number, int]]:
        """A count and its scale. Billions alone are counted in thousands."""
        counts = self._below(at, 10**6) if limit > 10**12 else self._below_thousand(at)
        halves = [(2 * count.value, count.end) for count in counts if not count.suffix]
        halves += [
            (n + 1, end + 2) for n, end in halves if (self._word(end), self._word(end + 1)) == ("و", "نیم")
        ]
        halves += [(1, at + 1)] * (self._word(at) == "نیم") + [(2, at)] * (self._stem(at) == "هزار")
        for count, end in halves:
            scale = _SCALES.get(self._stem(end), 0)
            if scale and count * scale < 2 * limit and (count < 2000 or scale == 10**9):
                yield _Number(count * scale // 2, end + 1, self._suffix(end)), scale

    def _below_thousand(self, at: int) -> Iterator[_Number]:
        total, room = 0, 1000
        if (self._word(at), self._stem(at + 1)) == ("یک", "صد") and not self._suffix(at + 1):
            at += 1
        while 0 < (value := _VALUES.get(self._stem(at), 0)) < room:
            total, room = total + value, 100 if value >= 100 else 10 if value >= 20 else 0
            yield _Number(total, at + 1, self._suffix(at))
            if self._suffix(at) or self._word(at + 1) != "و":
                return
            at += 2

    def _is_scale(self, at: int) -> bool:
        return self._stem(at) in _SCALES and not self._suffix(at)

    def _word(self, at: int) -> str:
        return self._words[at] if 0 <= at < len(self._words) else ""

    def _stem(self, at: int) -> str:
        return _FORMS.get(self._word(at), ("", ""))[0]

    def _suffix(self, at: int) -> str:
        return _FORMS.get(self._word(at), ("", ""))[1]


def _written(value: int) -> str:
    return f"{value:,}" if value >= _GROUPED_FROM else str(value)
