"""Spoken numbers, dates and amounts written in digits: the normaliser's way back."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from nevisa_fst.persian.tables import word_list
from nevisa_fst.persian.text.characters import ZWNJ
from nevisa_fst.persian.text.number_words import CALENDARS, COUNTED, CURRENCIES, DECIMAL_PLACES, LABELS, ZERO
from nevisa_fst.persian.text.spoken_codes import SpokenCodes
from nevisa_fst.persian.text.spoken_numbers import ORDINAL_STEMS, SCALE_VALUES, VALUES, Number

_AMBIGUOUS = frozenset({"یک", "یه", "نه", "چل", "هف", "هش"})
"""Alone, these are more often the article, "no" and other words than they are numbers."""
_MEASURES = CURRENCIES | {"درصد"}
_COMPOUNDING = frozenset(["شنبه", "راه", "سین", "پایه", "چرخه", "باره", "ستون", "پا", "چوب"])
"""After a number of one word, these make a word with it: سه شنبه, چهار راه."""
_LETTERS = word_list("letters")
_VAGUE = frozenset({"چند", "چندین", "صدها", "دهها", f"ده{ZWNJ}ها", "هزاران"})
_IDIOMS = re.compile("(?:صد در صد|دو و میدانی|هزار و یک شب|سی و سه پل|هفت تیر)(?= |$)")
_PERSIAN = str.maketrans("0123456789.,%", "۰۱۲۳۴۵۶۷۸۹٫٬٪")
_GROUPED_FROM = 10_000  # Years have no separator.


class Numeral(NamedTuple):
    """What is written for the words from `start` up to `end`."""

    start: int
    end: int
    text: str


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


class _Reader(SpokenCodes):
    """Tells from their neighbours what numbers stand for, and whether they are better left as words."""

    def read(self, at: int) -> _Reading:
        if reading := self._date(at) or self._time(at) or self._code(at):
            return reading
        if idiom := _IDIOMS.match(" ".join(self.words[at : at + 4])):
            return at + len(idiom[0].split()), ""
        if reading := self._vague(at) or self._decimal(at) or self._whole(at):
            end, text = reading
            return (
                (end + self._percent(end), text + "%")
                if text[-1:].isdigit() and self._percent(end)
                else reading
            )
        return at + 1, ""

    def _percent(self, at: int) -> int:
        """How many words say it here. در صد و ده is "by 110"."""
        apart = self.word(at) == "در" and self.number(at + 1) == Number(100, at + 2)
        return 2 if apart else int(self.word(at) == "درصد")

    def _vague(self, at: int) -> _Reading | None:
        """A word and a slightly larger number are a rough amount: دو سه میلیون, ده پانزده نفر."""
        first, second = self.number(at), self.number(at + 1)
        if not (first and second and first.end == at + 1 and not first.suffix):
            return None
        return (second.end, "") if first.value < VALUES.get(self.stem(at + 1), 0) <= 2 * first.value else None

    def _date(self, at: int) -> _Reading | None:
        day = Number(1, at + 1, "ام") if self.word(at) == "اول" else self.number(at)
        if not (day and 1 <= day.value <= 31 and day.suffix in ("", "ام")):
            return None
        for months, centuries in CALENDARS:
            if (month := self.word(day.end)) not in months:
                continue
            after = day.end + 1 + (self.word(day.end + 1) == "ماه")
            year = self.number(after + (self.word(after) == "سال"))
            if (
                year
                and year.value // 100 in centuries
                and not year.suffix
                and (self.word(after) == "سال" or (self.word(year.end) not in COUNTED and year.value >= 1300))
            ):
                return year.end, f"{year.value}/{months.index(month) + 1:02}/{day.value:02}"
            if day.suffix and day.value > 1:
                return day.end, str(day.value)
        return None

    def _time(self, at: int) -> _Reading | None:
        """Only after ساعت, since بین ده و بیست دقیقه is no time of day."""
        hours = self.numbers(at) if self.word(at - 1) == "ساعت" else []
        return next(filter(None, map(self._minutes_past, hours)), None)

    def _minutes_past(self, hour: Number) -> _Reading | None:
        if not (hour.value <= 24 and not hour.suffix and self.word(hour.end) == "و"):
            return None
        if minutes := {"نیم": 30, "ربع": 15}.get(self.word(hour.end + 1)):
            return hour.end + 2, f"{hour.value}:{minutes}"
        end, text = hour.end, str(hour.value)
        for unit in ("دقیقه", "ثانیه"):
            part = self.number(end + 1) if self.word(end) == "و" else None
            if not (part and part.value < 60 and self.word(part.end) == unit):
                break
            end, text = part.end + 1, f"{text}:{part.value:02}"
        return (end, text) if end > hour.end else None

    def _code(self, at: int) -> _Reading | None:
        """Known by a first zero, by the word before it, or by being four or more single digits."""
        if not (groups := self.groups(at)):
            return None
        if self.stem(groups[-1].end) in SCALE_VALUES and len(groups) > 1:
            groups.pop()
        singles = list(takewhile(lambda it: len(it.digits) == 1, groups))
        labelled = (
            self.word(at - 1) in LABELS and len(groups) > 1 and self.word(groups[-1].end) not in COUNTED
        )
        if labelled or self.word(at) == ZERO or self.words[at : at + 2] == ["دو", ZERO] or len(groups) > 3:
            digits, end = self.code(groups)
        elif len(singles) == len(self.words):
            digits, end = self.code(singles)
        else:
            return None
        if len(digits) < 3 or _AMBIGUOUS.issuperset(self.words[at:end]):
            return None
        is_known = labelled or digits[0] == "0" or len(singles) == len(groups)
        return end, digits if is_known else ""

    def _decimal(self, at: int) -> _Reading | None:
        if places := self._named_places(at):
            return places[0], f"0.{places[1]}"
        for whole in self.numbers(at):
            link, written = "" if whole.suffix else self.word(whole.end), _written(whole.value)
            if link == "ممیز":
                end, digits = self._named_places(whole.end + 1) or self._groups(whole.end + 1)
                if digits:
                    return end, f"{written}.{digits}"
            if link == "و" and (places := self._named_places(whole.end + 1)):
                return places[0], f"{written}.{places[1]}"
            is_half = link == "و" and self.word(whole.end + 1) == "نیم"
            if is_half and whole.value < 1000 and self.stem(whole.end + 2) not in SCALE_VALUES:
                return whole.end + 2, f"{written}.5"
        return None

    def _named_places(self, at: int) -> _Reading | None:
        for count in self.below_thousand(at):
            for places, name in DECIMAL_PLACES.items():
                if self.word(count.end) == name and count.value < 10**places and not count.suffix:
                    return count.end + 1, f"{count.value:0{places}}"
        return None

    def _whole(self, at: int) -> _Reading | None:
        if not (number := self.number(at)):
            return None
        value, end, suffix = number
        if self.word(at - 1) in _VAGUE and self.stem(at) in ("صد", "هزار"):
            return end, ""
        if self.stem(at) == "هزار" and self.stem(at - 1):  # What is left of a decimal, or of هزار هزار.
            return end, ""
        if self.word(at - 1) == "نه" and self.words[at + 1 : end][-2:] == ["و", "نه"] and self.number(end):
            return end - 2, _written(value - 9)  # Neither this nor that.
        if self.words[at:end] == ["نه", "صد"]:  # 900, or "no, 100".
            return end, ""
        if end == at + 1 and self._stays_a_word(at, number):
            return end, ""
        return end, _written(value) + suffix

    def _stays_a_word(self, at: int, number: Number) -> bool:
        """For a number of one word."""
        if number.suffix:
            return number.suffix != "تا" or self.stem(at) in _AMBIGUOUS
        if number.value <= 10 and self.word(at + 1) in ORDINAL_STEMS:  # A fraction.
            return True
        if self.word(at + 1) in _COMPOUNDING and number.value in (*range(1, 8), 40):
            return True
        if self.word(at) == "سی" and _LETTERS & {self.word(at - 1), self.word(at + 1)}:
            return True
        return (
            self.word(at) in _AMBIGUOUS and self.word(at + 1) not in _MEASURES and not self._percent(at + 1)
        )

    def _groups(self, at: int) -> _Reading:
        """Digits that are read out in ones, twos or threes."""
        digits = ""
        while groups := [it for it in self.numbers(at) if it.value < 1000 and not it.suffix]:
            digits, at = digits + str(groups[0].value), groups[0].end
        return at, digits


def _written(value: int) -> str:
    return f"{value:,}" if value >= _GROUPED_FROM else str(value)
