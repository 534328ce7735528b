"""The words that numbers are made of, and numbers that were written in words without spaces."""

import re
from collections.abc import Iterable

from nevisa_fst.persian.tables import number_source, word_list
from nevisa_fst.persian.text.characters import ZWNJ
from nevisa_fst.store import read_text


def _spellings(rule: str) -> dict[int, list[str]]:
    """Of each value in the grammar library's rules, the standard spelling first."""
    rules = re.findall(rf"^public <{rule}(\d+)> = (.+);", read_text(number_source()), re.M)
    return {int(value): re.sub(r"/[\d.]+/ ", "", body).split(" | ") for value, body in rules}


CARDINAL_SPELLINGS, ORDINAL_SPELLINGS = _spellings("n"), _spellings("nth")
for _value, _apart in _spellings("apart").items():
    CARDINAL_SPELLINGS[_value] += _apart
WORDS = {value: spellings[0] for value, spellings in CARDINAL_SPELLINGS.items()}
ORDINALS = {WORDS[value]: spellings[0] for value, spellings in ORDINAL_SPELLINGS.items()}
"""The form that each word takes at the end of an ordinal."""
ZERO = WORDS[0]
SCALES = {value: word for value, word in WORDS.items() if value >= 1000}

CURRENCIES = frozenset({"تومان", "تومن", "ریال", "دلار", "یورو", "تومانی", "تومنی", "ریالی", "دلاری"})
COUNTED = CURRENCIES | word_list("counted")
LABELS = word_list("labels")

_SOLAR_MONTHS = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
_GREGORIAN_MONTHS = "ژانویه فوریه مارس آوریل مه ژوئن ژوئیه اوت سپتامبر اکتبر نوامبر دسامبر"
DECIMAL_PLACES = {1: "دهم", 2: "صدم", 3: "هزارم"}
CALENDARS = ((_SOLAR_MONTHS.split(), range(12, 15)), (_GREGORIAN_MONTHS.split(), range(17, 22)))
"""The months of each, and the centuries that tell its years from the other's."""


def _any_of(words: Iterable[str]) -> str:
    return "(?:" + "|".join(sorted(words, key=len, reverse=True)) + ")"


_ANY = _any_of([*WORDS.values(), "یکصد"])
_SCALE = _any_of(SCALES.values())
# Only these come before و, which keeps دهونه from being read as ده و نه. A bare سیو is a word too.
_ROUND = _any_of([*(word for value, word in WORDS.items() if value >= 20), "یکصد"])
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
