"""Finding the numerals in folded text and replacing each with its words."""

import re
from functools import lru_cache

from nevisa_fst.errors import NevisaError
from nevisa_fst.persian.text.characters import LETTERS

# From the loosest to the tightest: 1.5-2.5 comes apart at the dash before it does at a point.
_SEPARATORS = "-:,/\u2044."

_DIGIT = re.compile("[0-9]")
_NUMERAL = re.compile(
    rf"""
    (?P<percent_before> %\ ? )?
    (?P<minus> (?<![^\ (\[«=:]) (?<![0-9]\ ) - )?       # elsewhere a dash joins words or marks a range
    (?P<digits> [0-9]+ (?: [{_SEPARATORS}] [0-9]+ )* )
    (?: (?P<percent_after> \ ?% (?![0-9]) )
      | (?P<ordinal> \ ?ام(?:ین)? | مین | (?<![0-9]{{3}})م ) (?![{LETTERS}])     # 1990م is a year A.D.
    )?
    """,
    re.VERBOSE,
)
_YEAR_FIRST = re.compile(r"\A([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})\Z")
_YEAR_LAST = re.compile(r"\A([0-9]{1,2})([-.])([0-9]{1,2})\2([0-9]{4})\Z")


def read_numerals(text: str) -> str:
    """`text` with each numeral read out and set off by spaces. No digit is left."""
    return _NUMERAL.sub(_read_match, text) if _DIGIT.search(text) else text


def _read_match(match: re.Match[str]) -> str:
    percent = "%" if match["percent_before"] or match["percent_after"] else ""
    suffix = percent or (match["ordinal"] or "").strip()
    return f" {_read(match['minus'] or '', match['digits'], suffix)} "


@lru_cache(maxsize=1 << 14)
def _read(sign: str, digits: str, suffix: str) -> str:
    """Read a numeral whole if the transducer can, and otherwise piece by piece."""
    if reading := _transduce(sign + _day_first(digits) + suffix):
        return reading
    for separator in _SEPARATORS:
        if separator in digits:
            first, *middle, last = digits.split(separator)
            pieces = [(sign, first, ""), *(("", piece, "") for piece in middle), ("", last, suffix)]
            return " ".join(_read(*piece) for piece in pieces)
    # Plain digits always have a reading, so what failed is an ordinal such as -5ام or 007ام.
    return _read("", digits, suffix) if sign else f"{_read('', digits, '')} {suffix}"


def _day_first(digits: str) -> str:
    """A date in the order in which it is spoken, since a transducer cannot cheaply reorder."""
    return _YEAR_LAST.sub(r"\1/\3/\4", _YEAR_FIRST.sub(r"\4/\3/\1", digits))


def _transduce(numeral: str) -> str | None:
    try:
        from nevisa_fst.persian.text import transducers
    except ImportError as error:
        raise NevisaError(
            f"reading out the number {numeral} needs pynini, which cannot be imported; "
            "install pynini (from PyPI or conda-forge) or write the number in words"
        ) from error
    return transducers.read(numeral)
