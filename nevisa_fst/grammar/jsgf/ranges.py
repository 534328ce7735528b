"""Ranges of numbers as Rhasspy writes them, `1..100` and `0..100,5`. They are read in JSGF too."""

import re

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.tree import Numbers

MOST_NUMBERS = 10_000

LIKE_A_RANGE = re.compile(r"\d ?\.{2,} ?-?\d")

_RANGE = re.compile(r"(-?\d{1,15})\.\.(-?\d{1,15})(?:[,،](\d{1,15}))?")


def number_range(word: str, place: str) -> Numbers | None:
    """Both ends are included."""
    if (match := _RANGE.fullmatch(word)) is None:
        return None
    first, last, step = map(int, match.groups("1"))
    if first > last or not step:
        raise FormatError(f"{place}: the range {word} is empty; write it as 1..100, or with a step 0..100,5")
    if len(values := range(first, last + 1, step)) > MOST_NUMBERS:
        raise FormatError(
            f"{place}: the range {word} passes the limit of {MOST_NUMBERS:,} numbers; "
            "give it a step, as in 0..100000,500, or use the library's std.numbers"
        )
    return Numbers(values, place)
