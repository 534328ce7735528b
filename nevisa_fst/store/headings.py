"""The title and the column headings that a spreadsheet has above its rows."""

import re
from collections.abc import Sequence
from pathlib import Path

from nevisa_fst.progress import log
from nevisa_fst.store.cells import Row, is_number, unquoted
from nevisa_fst.store.names import persian_letters

MOST_TITLE_ROWS = 4

_PHRASE_HEADING = re.compile(
    "((full)?name|phrase|(hot|key)?word|term|text|contact|item|title|city|grapheme|spelling)s?"
    "|نام|اسم|اسامی|عبارت|عبارات|کلمه|کلمات|واژه|واژگان|لغت|متن|مخاطب|مخاطبان|مخاطبین|عنوان|شهر|کالا"
)
_VALUE_HEADING = re.compile(
    "(value|number|code|id|(tele)?phone|mobile|extension|ext|boost|weight|factor|score|probability"
    "|pronunciation|phoneme|transcription|variant)s?"
    "|مقدار|شماره|کد|شناسه|تلفن|موبایل|داخلی|ضریب|وزن|امتیاز|تقویت|احتمال|تلفظ|آوا|آوانویسی|واج"
)
_COUNTER_HEADINGS = frozenset({"", "ردیف", "row", "no", "index"})
_MOST_HEADING_WORDS = 4


def without_headings(path: Path, rows: list[Row], *, are_pairs: bool) -> list[Row]:
    """No rule can be sure, so a warning names the rows that are left out, and a kept one that is doubtful.

    Headings also show which columns hold the phrase and its values, of which it has one if they `are_pairs`.
    """
    top = rows[: MOST_TITLE_ROWS + 1]
    if (titles := next((at for at, row in enumerate(top) if _width(row) > 1), None)) is None:
        return _below(path, rows, _single_headings(path, rows))
    for at in range(titles, len(top)):
        if any(map(is_number, rows[at].cells)):
            break
        body, cells = rows[at + 1 :], rows[at].cells
        is_marked = at == titles > 0 or any(map(_names_a_column, cells))
        if (at == titles and body and _are_headings(rows[at], body)) or (
            is_marked and _is_above_numbers(body)
        ):
            names, body = _without_counter(cells, _below(path, rows, at + 1))
            return _named_columns(path, names, body, are_pairs)
    if titles and all(_width(row) > 1 for row in rows[titles:]):
        if rows[titles].number > rows[titles - 1].number + 1:
            return _below(path, rows, titles)
        if rows[titles + 1 :]:
            _doubt(path, rows[0])
    elif not rows[1:] and _are_headings(rows[0], []):
        _doubt(path, rows[0])
    return rows


def _single_headings(path: Path, rows: Sequence[Row]) -> int:
    """The rows above a lone column. Its heading is first, or after a title and an empty row."""
    for at, row in enumerate(rows[:-1][: MOST_TITLE_ROWS + 1]):
        if (not at or row.number > rows[at - 1].number + 1) and _are_headings(row, rows[at + 1 :]):
            if path.suffix.lower() in (".csv", ".tsv"):
                return at + 1
            _doubt(path, row)
    return 0


def _below(path: Path, rows: list[Row], count: int) -> list[Row]:
    if count:
        shown = ", ".join(f"line {row.number} {_shown(row)}" for row in rows[:count])
        log.warning("%s: left out as a title or headings: %s", path, shown)
    return rows[count:]


def _doubt(path: Path, row: Row) -> None:
    log.warning(
        "%s:%d: %s is read as an entry; if it is a heading, begin it with #", path, row.number, _shown(row)
    )


def _shown(row: Row) -> str:
    return f"«{' '.join(filter(None, map(unquoted, row.cells)))}»"


def _without_counter(names: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    if " ".join(_words(names[0])) in _COUNTER_HEADINGS and all(is_number(it.cells[0]) for it in rows):
        return names[1:], [Row(it.number, it.cells[1:]) for it in rows if it.cells[1:]]
    return names, rows


def _named_columns(path: Path, names: list[str], rows: list[Row], are_pairs: bool) -> list[Row]:
    """The phrase's column and then those of values, unless the headings leave a doubt which they are."""
    kinds = list(map(_kind, names))
    phrases, values = ([at for at, it in enumerate(kinds) if it == kind] for kind in ("phrase", "value"))
    if len(phrases) != 1 or not values or (are_pairs and values[1:]):
        return rows
    if others := [name for name, kind in zip(names, kinds, strict=True) if name and not kind]:
        log.warning("%s: columns left out: %s", path, ", ".join(others))

    def chosen(cells: list[str]) -> list[str]:
        padded = cells + [""] * len(names)
        unnamed = (cell for at, cell in enumerate(cells) if at >= len(names) or not names[at])
        return [padded[phrases[0]], *filter(None, [*(padded[at] for at in values), *unnamed])]

    return [Row(number, own) for number, cells in rows if any(own := chosen(cells))]


def _are_headings(row: Row, body: Sequence[Row]) -> bool:
    """Unless such words go on below it, as in a list of the fields of a form."""
    names = [cell for cell in row.cells if " ".join(_words(cell)) not in _COUNTER_HEADINGS]
    if _width(row) == 1:
        return _is_heading_word(row.cells[-1]) and not any(_is_heading_word(it.cells[0]) for it in body[:3])
    is_like = any(_width(it) > 1 and all(map(_is_heading_word, it.cells)) for it in body[:3])
    return sum(map(_names_a_column, names)) >= min(len(names), 2) > 0 and not is_like


def _is_above_numbers(body: Sequence[Row]) -> bool:
    values = [row.cells[-1] for row in body if _width(row) > 1]
    return bool(values) and all(map(is_number, values))


def _is_heading_word(cell: str) -> bool:
    return _names_a_column("".join(_words(cell)))


def _names_a_column(cell: str) -> bool:
    return _kind(cell) is not None


def _kind(cell: str) -> str | None:
    """By its head: the first word in Persian, and the last in English."""
    if not 0 < len(words := _words(cell)) <= _MOST_HEADING_WORDS:
        return None
    head = words[-1] if words[0].isascii() else words[0]
    return (
        "phrase" if _PHRASE_HEADING.fullmatch(head) else "value" if _VALUE_HEADING.fullmatch(head) else None
    )


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", persian_letters(cell.lower()))


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))
