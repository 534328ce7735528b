"""One spelling for the words that have several."""

import re
from functools import cache

from nevisa_fst.persian.tables import word_pairs
from nevisa_fst.persian.text.characters import ZWNJ

_ANY_ENDING = "*"
_WRITTEN_EZAFE = re.compile(f"(?<=ه)(?:{ZWNJ}ی|{ZWNJ}?ء)+$")


def respell(word: str) -> str:
    """`word` without a written ezafe after heh, and with each of its parts in the standard spelling."""
    return ZWNJ.join(map(_respell_part, _WRITTEN_EZAFE.sub("", word).split(ZWNJ)))


def _respell_part(part: str) -> str:
    standard, beginnings = _spellings()
    if part in standard:
        return standard[part]
    if beginning := beginnings.match(part):
        return standard[beginning[0] + _ANY_ENDING] + part[beginning.end() :]
    return part


@cache
def _spellings() -> tuple[dict[str, str], re.Pattern[str]]:
    """The standard form of each variant, and a pattern of the variants that take any ending."""
    standard = word_pairs("spellings")
    beginnings = (variant[:-1] for variant in standard if variant.endswith(_ANY_ENDING))
    return standard, re.compile("|".join(sorted(beginnings, key=len, reverse=True)))
