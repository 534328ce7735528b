"""Lists of phrases with values, as people type them and spreadsheets save them."""

import re
from collections.abc import Sequence
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.progress import log
from nevisa_fst.store.cells import SEPARATORS, Row, declared_separator, is_number, split_cells, unquoted
from nevisa_fst.store.headings import MOST_TITLE_ROWS, without_headings
from nevisa_fst.store.text import DIRECTION_MARKS, read_text

_COMMENT = re.compile('"?#|```')
_IN_QUOTES = re.compile('"[^"]*"')
_GROUPED_NUMBER = re.compile(r"(?:.* )?\d{1,3}(?:[,،]\d{3})+(?: .*)?")


def read_rows(path: Path, *, has_prose: bool) -> list[Row]:
    """The rows below any title and headings, without comment lines and columns that are wholly empty.

    If a phrase may be prose, with commas in it, the whole file must show that a sign divides columns.
    Otherwise the first separator of each line does.
    """
    lines = [
        (number, line.strip(f" {DIRECTION_MARKS}"))
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if (bare := line.strip().strip(DIRECTION_MARKS).strip()) and not _COMMENT.match(bare)
    ]
    if declared := declared_separator(lines[0][1]) if lines else None:
        del lines[0]
    separator = declared or _separator(path, lines) if has_prose else None
    rows = [
        Row(number, cells)
        for number, line in lines
        if any(map(unquoted, cells := _cells(line, f"{path}:{number}", separator)))
    ]
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return without_headings(path, [Row(number, cells[margin:]) for number, cells in rows], are_pairs=True)


def _cells(line: str, place: str, separator: str | None) -> list[str]:
    """Up to the last that is filled."""
    if not separator:
        outside = _IN_QUOTES.sub("", line.rstrip())
        separator = next((sign for sign in outside if sign in SEPARATORS), "\t")
    cells = split_cells(line, place, separator)
    while cells and cells[-1] in ("", '""'):
        cells.pop()
    return cells


def _separator(path: Path, lines: Sequence[tuple[int, str]]) -> str:
    """A tab, unless the file has none between cells and shows another sign to be there."""
    bare = [_IN_QUOTES.sub('"', line.strip()) for _, line in lines]
    sign = max(SEPARATORS, key=lambda sign: sum(sign in line for line in bare))
    if path.suffix.lower() == ".csv" and sign.isascii():
        return sign
    if sign == "\t" or any("\t" in line for line in bare):
        return "\t"
    titles = next((count for count, line in enumerate(bare[: MOST_TITLE_ROWS + 1]) if sign in line), 0)
    numbered = [at for at, line in enumerate(bare) if _ends_in_a_value(line, sign)]
    if 2 * len(numbered) > len(bare) - titles:
        return sign
    # Prose has a space after its commas, though Persian is often typed without.
    tight = re.compile(rf"{sign}(?!\s)")
    body = bare[titles:]
    if len(body) > titles and all(tight.search(it) and not _GROUPED_NUMBER.fullmatch(it) for it in body):
        if sign.isascii():
            return sign
        raise FormatError(
            f"{path}:{lines[titles][0]}: «{sign}» may divide the columns or be part of the phrase; "
            "put a tab before each value, or else a space after the sign"
        )
    if numbered:
        log.warning(
            "%s:%d: the number is read as words; put a tab before a value", path, lines[numbered[0]][0]
        )
    return "\t"


def _ends_in_a_value(line: str, sign: str) -> bool:
    phrase, _, value = line.rstrip(f"{sign} ").partition(sign)
    return bool(phrase) and is_number(value) and not _GROUPED_NUMBER.fullmatch(line)
