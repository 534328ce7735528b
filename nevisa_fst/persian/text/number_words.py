"""The words that numbers are made of, and numbers that were written in words without spaces."""

import re
from collections.abc import Iterable

from nevisa_fst.persian.text.characters import ZWNJ


def _valued(values: Iterable[int], words: str) -> dict[int, str]:
    return dict(zip(values, words.split(), strict=True))


ZERO = "صفر"
UNITS = _valued(range(1, 10), "یک دو سه چهار پنج شش هفت هشت نه")
TEENS = _valued(range(10, 20), "ده یازده دوازده سیزده چهارده پانزده شانزده هفده هجده نوزده")
TENS = _valued(range(20, 100, 10), "بیست سی چهل پنجاه شصت هفتاد هشتاد نود")
HUNDREDS = _valued(range(100, 1000, 100), "صد دویست سیصد چهارصد پانصد ششصد هفتصد هشتصد نهصد")
SCALES = _valued((10**3, 10**6, 10**9, 10**12), "هزار میلیون میلیارد تریلیون")

WORDS = (ZERO, *UNITS.values(), *TEENS.values(), *TENS.values(), *HUNDREDS.values(), *SCALES.values())
ORDINALS = {word: word + "م" for word in WORDS} | {"سه": "سوم", "سی": f"سی{ZWNJ}ام"}
"""The form that each word takes at the end of an ordinal."""

_SOLAR_MONTHS = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
_GREGORIAN_MONTHS = "ژانویه فوریه مارس آوریل مه ژوئن ژوئیه اوت سپتامبر اکتبر نوامبر دسامبر"
DECIMAL_PLACES = {1: "دهم", 2: "صدم", 3: "هزارم"}
CALENDARS = ((_SOLAR_MONTHS.split(), range(12, 15)), (_GREGORIAN_MONTHS.split(), range(17, 22)))
"""The months of each, and the centuries that tell its years from the other's."""


def _any_of(words: Iterable[str]) -> str:
    return "(?:" + "|".join(sorted(words, key=len, reverse=True)) + ")"


_ANY = _any_of([*WORDS, "یکصد"])
_SCALE = _any_of(SCALES.values())
# Only these come before و, which keeps دهونه from being read as ده و نه. A bare سیو is a word too.
_ROUND = _any_of([*TENS.values(), *HUNDREDS.values(), *SCALES.values(), "یکصد"])
_LAST = rf"(?:{_ANY}|{_any_of(ORDINALS.values())}(?:ین|ی)?)(?:{ZWNJ}|$)"
_LINK = re.compile(rf"({_ROUND}){ZWNJ}?و(?={_ANY}|سوم|(?<!سیو)$)|({_ANY}){ZWNJ}?(?={_SCALE})")
_RUN = re.compile(rf"(?:{_LINK.pattern})+(?={_LAST}|$)")


def space_number_words(word: str) -> str:
    """Put spaces in a number that is written solid or with half-spaces: بیست‌وپنجم to بیست و پنجم."""
    run = _RUN.match(word)
    if run is None:
        return word
    spaced, position = [], 0
    while position < run.end() and (link := _LINK.match(word, position)):
        spaced.append(f"{link[1]} و" if link[1] else link[2])
        position = link.end()
    return " ".join([*spaced, word[position:]]).rstrip()
