"""Common Voice: tables beside a `clips` folder, as it ships them or as a spreadsheet saves them again."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.corpus.records import Corpus, Problem, Recording, Utterance
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import report
from nevisa_fst.store import DIRECTION_MARKS, read_text
from nevisa_fst.store.names import file_named, from_system

TABLE_SUFFIXES = (".tsv", ".csv")

_SEPARATORS = {"\t": "tab", ",": "comma", ";": "semicolon"}
_MOST_TITLE_ROWS = 10
_WITHOUT_CLIPS = ("clip_durations", "reported", "validated_sentences", "unvalidated_sentences")
_PREFERRED = ("train", "validated")  # A delta release has no splits.
# Common Voice leaves quotes unbalanced, so only a cell that is wholly quoted is unquoted. It may hold tabs
# or line ends, but with both it would be the rows between two stray quotes.
_CELL = r"""(?x) (?: \ *+ " (?P<quoted> (?:[^"\t]|"")*+ | (?:[^"\n]|"")*+ ) " \ *+ | (?P<plain> [^{0}\n]*+ ) )
                 (?P<end> [{0}\n] )"""


class _Table(NamedTuple):
    separator: str
    columns: list[str]
    rows: Iterator[tuple[int, list[str]]]
    """Those below the header."""


def is_common_voice(folder: Path) -> bool:
    return (folder / "clips").is_dir() and bool(_tables_in(folder))


def choose_table(folder: Path) -> Path:
    """The training split of a download, or else its validated clips, or its only table."""
    every = _tables_in(folder)
    tables = [table for table in every if table.stem not in _WITHOUT_CLIPS] or every
    if len(tables) == 1:
        return tables[0]
    if table := next((table for stem in _PREFERRED for table in tables if table.stem == stem), None):
        report(f"{folder}: reading {table.name}; name another table to read that one")
        return table
    raise FormatError(f"{folder}: name one of its tables: {', '.join(table.name for table in tables)}")


def read_common_voice(table: Path) -> Corpus:
    if (found := _table(read_text(table))) is None:
        raise FormatError(f"{table}: expected a header whose columns include path and sentence")
    separator, columns, rows = found
    utterances: dict[str, Utterance] = {}
    problems = []
    for number, cells in rows:
        place, row = f"{table}:{number}", dict(zip(columns, cells, strict=False))
        if any(cells[len(columns) :]):
            cause = f"the row has more cells than the header; remove the stray {_SEPARATORS[separator]}"
            problems.append(Problem(place, cause))
            continue
        if not (name := row.get("path")):
            problems.append(Problem(place, "the row names no clip"))
            continue
        # The first releases leave the suffix out.
        clip = file_named(table.parent / "clips", name if Path(name).suffix else f"{name}.mp3")
        if (id := from_system(clip.stem)) in utterances:
            problems.append(Problem(id, f"{place}: the clip is listed a second time"))
        else:
            text, speaker = row.get("sentence") or None, row.get("client_id") or None
            utterances[id] = Utterance(id, Recording(clip), text, speaker)
    return Corpus(tuple(utterances.values()), tuple(problems))


def _tables_in(folder: Path) -> list[Path]:
    """A .csv file counts only by its header, since any folder of clips may have one."""
    saved = (table for table in folder.glob("*.[cC][sS][vV]") if _table(read_text(table)))
    return sorted(folder.glob("*.[tT][sS][vV]")) + sorted(saved)


def _table(text: str) -> _Table | None:
    """The header shows the separator. What stands above it is a title."""
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        for _, header in islice(rows, _MOST_TITLE_ROWS + 1):
            if {"path", "sentence"} <= set(columns := ["_".join(name.lower().split()) for name in header]):
                return _Table(separator, columns, rows)
    return None


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row that has any text, and the line where it begins."""
    first, line, cells = 1, 1, []
    for quoted, plain, end in map(re.Match.groups, re.finditer(_CELL.format(separator), text + "\n")):
        if quoted is not None:
            line += quoted.count("\n")
            plain = re.sub("[\t\n]", " ", quoted.replace('""', '"'))
        cells.append(plain.strip().strip(DIRECTION_MARKS))
        if end == "\n":
            if any(cells):
                yield first, cells
            first, line, cells = line + 1, line + 1, []
