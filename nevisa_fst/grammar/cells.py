"""The cells of one line of a list, as people and spreadsheets write them."""

import re

from nevisa_fst.errors import FormatError
from nevisa_fst.store import DIRECTION_MARKS

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')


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
