"""Common Voice: tab-separated tables beside a `clips` folder."""

import re
from collections.abc import Iterator
from pathlib import Path

from nevisa_fst.corpus.records import Corpus, Problem, Recording, Utterance
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import report
from nevisa_fst.store import DIRECTION_MARKS, read_text
from nevisa_fst.store.names import file_named, from_system

# Common Voice leaves quotes unbalanced, so only a cell that is wholly quoted is unquoted. It may hold tabs
# or line ends, but with both it would be the rows between two stray quotes.
_CELL = re.compile(
    r"""(?: \ *+ " (?P<quoted> (?:[^"\t]|"")*+ | (?:[^"\n]|"")*+ ) " \ *+ | (?P<plain> [^\t\n]*+ ) )
        (?P<end> [\t\n] )""",
    re.VERBOSE,
)


def tables_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.[tT][sS][vV]"))


def choose_table(folder: Path) -> Path:
    """The training split of a download, or its only table."""
    tables = [table for table in tables_in(folder) if table.stem != "clip_durations"]
    if len(tables) == 1:
        return tables[0]
    for table in tables:
        if table.stem == "train":
            report(f"{folder}: reading {table.name}; name another table to read that one")
            return table
    raise FormatError(f"{folder}: name one of its tables: {', '.join(table.name for table in tables)}")


def read_common_voice(table: Path) -> Corpus:
    rows = _rows(read_text(table))
    number, header = next(rows, (1, []))
    columns = ["_".join(name.lower().split()) for name in header]
    if not {"path", "sentence"} <= set(columns):
        raise FormatError(f"{table}:{number}: expected tab-separated columns that include path and sentence")
    utterances: dict[str, Utterance] = {}
    problems = []
    for number, cells in rows:
        place, row = f"{table}:{number}", dict(zip(columns, cells, strict=False))
        if any(cells[len(columns) :]):
            problems.append(Problem(place, "the row has more cells than the header; remove the stray tab"))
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


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row that has any text, and the line where it begins."""
    first, line, cells = 1, 1, []
    for quoted, plain, end in map(re.Match.groups, _CELL.finditer(text + "\n")):
        if quoted is not None:
            line += quoted.count("\n")
            plain = re.sub("[\t\n]", " ", quoted.replace('""', '"'))
        cells.append(plain.strip().strip(DIRECTION_MARKS))
        if end == "\n":
            if any(cells):
                yield first, cells
            first, line, cells = line + 1, line + 1, []
