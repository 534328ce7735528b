"""The cells of one line of a list, as people and spreadsheets write them."""

import re
from typing import NamedTuple

from nevisa_fst.errors import FormatError
from nevisa_fst.store.text import DIRECTION_MARKS

SEPARATORS = "\t;,؛،"
"""In the order of their claim: where two are in as many lines, the later is inside a cell."""

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_DECLARATION = re.compile(f'"?sep=([{SEPARATORS}])"?')
_NUMBER = re.compile(r"[-+]?\d[-\d.,٫٬\s]*(?:[eE][-+]\d+)?")


class Row(NamedTuple):
    number: int
    """Of its line."""
    cells: list[str]
    """Still in any quotes."""


def declared_separator(line: str) -> str | None:
    """Excel reads a first line such as `sep=;`."""
    declared = _DECLARATION.match(line)
    return declared and declared[1]


def is_number(cell: str) -> bool:
    """However it is formatted, as a telephone number too."""
    return _NUMBER.fullmatch(unquoted(cell.strip())) is not None


def split_cells(line: str, place: str, separator: str = "\t") -> list[str]:
    """Stripped, and still in any quotes, inside which the separator divides nothing."""
    pattern = rf'([ {DIRECTION_MARKS}]*+"(?:[^"\t]|"")*+"[^{separator}]*+|[^{separator}]*+){separator}'
    cells = [cell.strip().strip(DIRECTION_MARKS).strip() for cell in re.findall(pattern, line + separator)]
    if any(cell.startswith('"') and cell.count('"') % 2 for cell in cells):
        raise FormatError(f"{place}: a quotation mark is not closed; keep tabs and line ends out of a cell")
    return cells


def is_quoted(cell: str) -> bool:
    return _QUOTED.fullmatch(cell) is not None


def unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"').strip() if is_quoted(cell) else cell
