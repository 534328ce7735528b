"""Finding the numerals in folded text and replacing each with its words."""

import re
from typing import NamedTuple

from nevisa_fst.persian.text import speller
from nevisa_fst.persian.text.characters import LETTERS
from nevisa_fst.persian.text.number_words import COUNTED, CURRENCIES, LABELS, SCALES

# From the loosest to the tightest: 1.5-2.5 comes apart at the dash before it does at a point.
_SEPARATORS = "-:,/\u2044."

_DIGIT = re.compile("[0-9]")
_CODE = re.compile(
    r"""
    (?<! [0-9] ) (?<! [0-9][-.,/:] )
    (?: (?P<plus> \+ ) [1-9] (?: [-\ ]? [0-9] ){10,12}          # +98 912 345 6789
      | \(? 0[1-9][0-9] (?: \)\ ? | [-\ ]+ )? [0-9] (?: [-\ ]? [0-9] ){7}   # (021) 8877 6655
      | [0-9]{4} (?: [-\ ] [0-9]{4} ){3} (?<! \ [12][0349][0-9]{2} )   # a bank card, but no list of years
      | [0-9]{3} - [0-9]{6} - [0-9]                             # a national id
    )
    (?! [-.,/:]? [0-9] )
    """,
    re.VERBOSE,
)
_NUMERAL = re.compile(
    rf"""
    (?P<percent_before> %\ ? )?
    (?P<minus> (?<![^\ (\[«=:]) (?<![0-9]\ ) - )?       # elsewhere a dash joins words or marks a range
    (?P<digits> [0-9]+ (?: [{_SEPARATORS}] [0-9]+ )* )
    (?P<minus_after> - (?= \ ?(?:درجه|درصد|%) ) )?       # as right-to-left typing leaves it
    (?: (?P<percent_after> \ ?% (?![0-9]) )
      | (?P<ordinal> \ ?ام(?:ین)? | مین | (?<![0-9]{{3}})م ) (?![{LETTERS}])     # 1990م is a year A.D.
      | \ ? (?P<unit> دقیقه | {"|".join(SCALES.values())} ) (?![{LETTERS}\u200c])
    )?
    """,
    re.VERBOSE,
)
_WORD_BEFORE = re.compile(rf"([{LETTERS}]+)[ :]*\Z")
_WORD_AFTER = re.compile(rf" ?([{LETTERS}]+)")
_LONGEST_WORD = 16

_DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})")
_TIME = re.compile(r"([01]?[0-9]|2[0-4])([:./])([0-5][0-9])(?::([0-5][0-9]))?")
_WHOLE = r"(?:0|[1-9][0-9]{0,14}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,4})"
_QUANTITY = re.compile(rf"({_WHOLE})(?:[./]([0-9]+))?")  # Iranian print sets the decimal point as a slash.
_POINTED = re.compile(r"[1-9][0-9]{0,2}(?:[./][0-9]{3}){1,4}")
_FRACTION = re.compile("([1-9][0-9]{0,2})\u2044([1-9][0-9]{0,2})")
_SCALE_VALUES = {word: value for value, word in SCALES.items()}
_SHORTEST_CODE, _SHORTEST_PASSWORD = 7, 4


class _Neighbours(NamedTuple):
    before: str = ""
    after: str = ""


def read_numerals(text: str) -> str:
    """`text` with each numeral read out and set off by spaces. No digit is left."""
    return _NUMERAL.sub(_read_match, _CODE.sub(_read_code, text)) if _DIGIT.search(text) else text


def _read_code(match: re.Match[str]) -> str:
    return f" {'مثبت ' * bool(match['plus'])}{speller.one_by_one(''.join(_DIGIT.findall(match[0])))} "


def _read_match(match: re.Match[str]) -> str:
    text, digits, unit = match.string, match["digits"], match["unit"] or ""
    before = _WORD_BEFORE.search(text, max(0, match.start() - _LONGEST_WORD), match.start())
    after = _WORD_AFTER.match(text, match.end())
    percent = "درصد" if match["percent_before"] or match["percent_after"] else ""
    around = _Neighbours(before[1] if before else "", percent or unit or (after[1] if after else ""))
    if scaled := unit in _SCALE_VALUES and _scaled(digits, unit):
        words = scaled
    elif unit == "دقیقه" and (time := _time(digits, around)):
        words = time
    else:
        words = f"{_read(digits, '' if percent else (match['ordinal'] or '').strip(), around)} {unit}"
    return f" {'منفی ' * bool(match['minus'] or match['minus_after'])}{words} {percent} "


def _read(digits: str, suffix: str, around: _Neighbours) -> str:
    """Read a numeral whole if it has a reading, and otherwise piece by piece."""
    if suffix and re.fullmatch("0|[1-9][0-9]{0,14}", digits):
        return speller.ordinal(int(digits)) + "ین" * suffix.endswith("ین")
    if not suffix and (whole := _date(digits) or _time(digits, around) or _quantity(digits, around)):
        return whole
    for separator in _SEPARATORS:
        if separator in digits:
            *pieces, last = digits.split(separator)
            own = _Neighbours("ساعت" * (around.before == "ساعت"), around.after)
            return " ".join([*(_read(piece, "", own) for piece in pieces), _read(last, suffix, own)])
    return f"{speller.one_by_one(digits)} {suffix}"


def _quantity(digits: str, around: _Neighbours) -> str | None:
    if _is_code(digits, around):
        return speller.one_by_one(digits)
    if _POINTED.fullmatch(digits):
        # A point groups thousands where it makes a poor decimal: 12.500 and 1.250.000, but not 1.250.
        if len(digits) > 7 or digits.endswith("000") or around.after in (*CURRENCIES, "نفر"):
            return speller.cardinal(int(re.sub("[./]", "", digits)))
        if digits.endswith("00") and around.after not in ("درصد", "کیلو", "کیلوگرم", "گرم", "متر", "لیتر"):
            return speller.cardinal(int(re.sub("[./]", "", digits)))
    if match := _QUANTITY.fullmatch(digits):
        whole = int(match[1].replace(",", ""))
        return speller.decimal(whole, match[2]) if match[2] else speller.cardinal(whole)
    if match := _FRACTION.fullmatch(digits):
        return f"{speller.cardinal(int(match[1]))} {speller.ordinal(int(match[2]))}"
    return None


def _is_code(digits: str, around: _Neighbours) -> bool:
    shortest = _SHORTEST_PASSWORD if around.before == "رمز" else _SHORTEST_CODE
    return (
        digits.isdigit()
        and len(digits) >= shortest
        and around.before in LABELS
        and around.after not in COUNTED
    )


def _scaled(digits: str, scale: str) -> str | None:
    """A decimal before a scale, as it is said: دو و نیم میلیون, or دو میلیون و دویست هزار."""
    match, size = re.fullmatch(r"(0|[1-9][0-9]{0,2})[./]([0-9]{1,2})", digits), _SCALE_VALUES[scale]
    if not match:
        return None
    if match[2] == "5" and size > 1000:
        return f"{speller.cardinal(int(match[1]))} و نیم {scale}" if int(match[1]) else f"نیم {scale}"
    return speller.cardinal(int(match[1] + match[2]) * size // 10 ** len(match[2]))


def _time(digits: str, around: _Neighbours) -> str | None:
    """A point or a slash stands for the colon only after ساعت."""
    match = _TIME.fullmatch(digits)
    if not match or (match[2] != ":" and around.before != "ساعت"):
        return None
    return speller.clock_time(int(match[1]), int(match[3]), int(match[4] or 0))


def _date(digits: str) -> str | None:
    """The year is first or last. One of two digits needs slashes, and must be no day: 98, or 03 for 1403."""
    if not (match := _DATE.fullmatch(digits)):
        return None
    for year, day in ((match[1], match[4]), (match[4], match[1])):
        if len(year) == 4 and int(year) >= 1000 and len(day) <= 2:
            return speller.date(int(year), int(match[3]), int(day))
        if len(year) == 2 and len(day) <= 2 and match[2] == "/" and int(year) > 31:
            return speller.date(int(year), int(match[3]), int(day))
    if re.fullmatch("0[0-9]/[0-9]{2}/[0-9]{2}", digits):
        return speller.date(400 + int(match[1]), int(match[3]), int(match[4]))
    return None
