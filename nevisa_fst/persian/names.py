"""Names: their tables, and the rules for those that are made of parts."""

import re
from collections.abc import Callable, Iterator
from functools import cache

from nevisa_fst.persian.core import CoreEntry, read_entries
from nevisa_fst.persian.phonology import VOWELS, ZWNJ, join

TABLES = ("given", "family", "places", "brands", "corrections")

_SUN_LETTERS = "تثدذرزسشصضطظلن"  # The l of the Arabic article takes their sound.
_ARABIC_HEADS = {"ابو": "ab", "عبد": "abd", "ذو": "z", "ام": "omm", "بیت": "beyt", "دار": "dAr"}
_ARABIC_TAILS = {"دین": "din", "دینی": "dini", "له": "lAh", "لهی": "lAhi", "دوله": "dowle", "سادات": "sAdAt"}
_ARTICLE = re.compile(f"(.{{2,}}?){ZWNJ}?ال(.{{2,}})")
_HEADS = {"ابو": "abu", "پور": "pur", "شاه": "SAh", "آقا": "AqA", "خوش": "xoS", "نیک": "nik", "ایران": "irAn"}
_TAILS = {
    "زاده": "zAde", "پور": "pur", "نژاد": "neZAd", "نیا": "niyA", "فر": "far",
    "فرد": "fard", "راد": "rAd", "منش": "maneS", "وند": "vand", "لو": "lu",
    "خواه": "xAh", "دوست": "dust", "پناه": "panAh", "تبار": "tabAr", "یان": "iyAn",
    "خان": "xAn", "دخت": "doxt", "بانو": "bAnu", "آباد": "AbAd", "آبادی": "AbAdi",
    "شهر": "Sahr", "تل": "tel", "نت": "net", "تک": "tek", "سل": "sel",
    "پی": "pey", "شاپ": "SAp", "مارکت": "mArket", "لند": "land", "فود": "fud",
    "کالا": "kAlA", "بانک": "bAnk", "باکس": "bAks", "لاین": "lAyn",
}  # fmt: skip
_SHORTEST_PART = 3
_FOREIGN_ONSET = re.compile("اس(?=[پتکلن].)")  # English s and a consonant: اسنپ, اسکیت.
_FOREIGN_ENDING = re.compile("یشن$")
_KASRA, _SUKUN = "\u0650", "\u0652"


@cache
def name_lexicon() -> dict[str, CoreEntry]:
    return {word: entry for table in TABLES for word, entry in read_entries(f"names/{table}.tsv").items()}


def arabic_compound(word: str, read: Callable[[str], str], is_known: Callable[[str], bool]) -> str | None:
    """Two words that the article joins, with its vowel: abolfazl, abdorrezA, nuroddin, nasrollAh.

    Unless one of them is usual there, both must be known.
    """
    if not (match := _ARTICLE.fullmatch(word)):
        return None
    head, tail = match.groups()
    is_usual = (head in _ARABIC_HEADS and head != "ام") or tail in _ARABIC_TAILS
    are_words = min(len(head), len(tail)) >= _SHORTEST_PART and is_known(head) and is_known(tail)
    if not (is_usual or (are_words and not is_known(word) and not is_known(f"ال{tail}"))):
        return None
    first, last = _ARABIC_HEADS.get(head) or read(head), _ARABIC_TAILS.get(tail) or read(tail)
    if not (first and last):
        return None
    if last[0] in VOWELS:
        last = "?" + last if tail[0] in "عأ" else last
    return join(first, "o" + (last[0] if tail[0] in _SUN_LETTERS else "l") + last)


def compound_names(
    word: str, read: Callable[[str], str], is_name: Callable[[str], bool], is_known: Callable[[str], bool]
) -> Iterator[str]:
    """A name and another, or a known word and what names begin or end with. The longest head is first."""
    for cut in range(len(word) - 2, _SHORTEST_PART - 1, -1):
        head, tail = word[:cut].removesuffix(ZWNJ), word[cut:].removeprefix(ZWNJ)
        is_short = len(head) <= _SHORTEST_PART or len(tail) < _SHORTEST_PART
        if tail in _TAILS and (is_name(head) or (is_known(head) and not is_short)):
            first = read(head)
            yield first + (
                "yAn" if tail == "یان" and first[-1] in VOWELS else join(first, _TAILS[tail])[len(first) :]
            )
        elif is_name(tail) and len(tail) >= _SHORTEST_PART and (head in _HEADS or is_name(head)):
            yield join(_HEADS.get(head) or read(head), read(tail))


def with_foreign_vowels(word: str) -> str:
    """The spelling of an unknown word, with the vowel marks that its shape shows it to have as a loan."""
    word = _FOREIGN_ONSET.sub(f"ا{_KASRA}س{_SUKUN}", word, count=1) if _FOREIGN_ONSET.match(word) else word
    return _FOREIGN_ENDING.sub(f"{_KASRA}ی{_SUKUN}ش{_KASRA}ن", word) if len(word) > 5 else word
