"""Files of phrases that fill a JSGF rule at run time."""

import re
from pathlib import Path
from typing import Any

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import refuse_huge_file
from nevisa_fst.grammar.cells import is_quoted, split_cells, unquoted
from nevisa_fst.grammar.tags import parse_constant
from nevisa_fst.progress import log
from nevisa_fst.store import uncommented_lines

_FORMATTED_NUMBER = re.compile(r"-?\d+(?:[,٬٫\xa0]\d+)+|-?[\d.]+E[-+]\d+")
# Prose has a space after its commas, unless they group digits.
_CSV_SEPARATOR = re.compile(r"(?<!\d)[,;،؛]\S|[,;،؛][^\s\d]")


def read_list(path: Path) -> list[str] | dict[str, Any]:
    """A phrase on each line, with an optional tab and value. Among values, a phrase with none is its own."""
    refuse_huge_file(path)
    rows = [(cells, place) for line, place in uncommented_lines(path) if (cells := _cells(line, place))]
    if all(len(cells) == 1 for cells, _ in rows):
        if rows and all(_CSV_SEPARATOR.search(phrase) for (phrase,), _ in rows):
            raise FormatError(
                f"{rows[0][1]}: the columns seem to be divided by commas or semicolons; put a tab before "
                "each value, or a space after a comma that is part of the phrase"
            )
        return [phrase for (phrase,), _ in rows]
    values: dict[str, Any] = {}
    for (phrase, *rest), place in rows:
        if not rest and phrase.isdecimal():
            raise FormatError(f"{place}: has only a number; write a phrase, a tab and its value")
        if rest and _FORMATTED_NUMBER.fullmatch(rest[0]):
            log.warning("%s: %s is kept as text; write a number as 1500 or 2.5", place, rest[0])
        value = parse_constant(rest[0]) if rest else phrase
        if values.setdefault(phrase, value) != value:
            raise FormatError(f"{place}: «{phrase}» has two values; give each a phrase of its own")
    return values


def _cells(line: str, place: str) -> list[str]:
    """Those that are filled. Quotes make a value text, unless a spreadsheet put them around every cell."""
    cells = split_cells(line, place)
    if all(map(is_quoted, cells)):
        cells = list(map(unquoted, cells))
    if len(filled := list(filter(None, cells))) > 2:
        raise FormatError(f"{place}: has {len(filled)} columns; write one phrase, a tab and its value")
    return filled
