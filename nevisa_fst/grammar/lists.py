"""Files of phrases that fill a JSGF rule at run time."""

import re
from pathlib import Path
from typing import Any

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import refuse_huge_file
from nevisa_fst.grammar.tags import parse_constant
from nevisa_fst.progress import log
from nevisa_fst.store.cells import is_number, is_quoted, unquoted
from nevisa_fst.store.tables import read_rows

_FORMATTED_NUMBER = re.compile(r"-?\d+(?:[,٬٫\xa0]\d+)+|-?[\d.]+E[-+]\d+")
_TOTAL = re.compile("(total|sum|جمع|مجموع)( کل)?:?", re.IGNORECASE)


def read_list(path: Path) -> list[str] | dict[str, Any]:
    """A phrase on each line, with an optional value in a second column.

    Among values, a phrase with none is its own.
    """
    refuse_huge_file(path)
    placed = ((cells, f"{path}:{number}") for number, cells in read_rows(path, has_prose=True))
    rows = [(_filled(cells, place), place) for cells, place in placed]
    if all(len(cells) == 1 for cells, _ in rows):
        return [phrase for (phrase,), _ in rows]
    values: dict[str, Any] = {}
    for (phrase, *rest), place in rows:
        if not rest and phrase.isdecimal():
            raise FormatError(f"{place}: has only a number; write a phrase, and then its value")
        if rest and _FORMATTED_NUMBER.fullmatch(rest[0]):
            log.warning("%s: %s is kept as text; write a number as 1500 or 2.5", place, rest[0])
        value = parse_constant(rest[0]) if rest else phrase
        if values.setdefault(phrase, value) != value:
            raise FormatError(f"{place}: «{phrase}» has two values; give each a phrase of its own")
    _name_strays(rows)
    return values


def _name_strays(rows: list[tuple[list[str], str]]) -> None:
    """What a spreadsheet has beside its data: a note or an error among numbers, and a total below them."""
    valued = [(cells[1], place) for cells, place in rows if cells[1:]]
    texts = [(value, place) for value, place in valued if not is_number(value) and not is_quoted(value)]
    if 0 < 2 * len(texts) < len(valued):
        log.warning(
            "%s: the value «%s» is text among numbers; if that is meant, put it in quotes",
            texts[0][1],
            texts[0][0],
        )
    (phrase, *rest), place = rows[-1]
    if _TOTAL.fullmatch(phrase) and rest and is_number(rest[0]):
        log.warning("%s: «%s» is read as a phrase; if the row is a total, begin it with #", place, phrase)


def _filled(cells: list[str], place: str) -> list[str]:
    """Quotes make a value text, unless a spreadsheet put them around every cell."""
    phrase, *rest = filled = [cell for cell in cells if unquoted(cell)]
    if not cells[0] and not rest and phrase.isdecimal():
        raise FormatError(f"{place}: has only a number; write a phrase, and then its value")
    if len(filled) > 2:
        raise FormatError(f"{place}: has {len(filled)} columns; keep only the phrase and its value")
    # A value that has to be quoted, since it holds a separator or a quote, says nothing by it.
    is_plain = all(map(is_quoted, cells)) or any(re.search('[,;"]', unquoted(it)) for it in rest)
    return [unquoted(phrase), *(map(unquoted, rest) if is_plain else rest)]
