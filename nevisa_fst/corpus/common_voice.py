"""Common Voice: tab-separated tables beside a `clips` folder."""

import csv
from pathlib import Path

from nevisa_fst.corpus.records import Corpus, Problem, Recording, Utterance
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import report
from nevisa_fst.store import numbered_lines


def choose_table(folder: Path) -> Path:
    """The training split of a download, or its only table."""
    tables = sorted(set(folder.glob("*.tsv")) - {folder / "clip_durations.tsv"})
    if len(tables) == 1:
        return tables[0]
    if folder / "train.tsv" in tables:
        report(f"{folder}: reading train.tsv; name another table to read that one")
        return folder / "train.tsv"
    raise FormatError(f"{folder}: name one of its tables: {', '.join(table.name for table in tables)}")


def read_common_voice(table: Path) -> Corpus:
    rows = numbered_lines(table, strip=False)
    number, line = next(rows, (1, ""))
    columns = [name.lower() for name in _cells(line)]
    if not {"path", "sentence"} <= set(columns):
        raise FormatError(f"{table}:{number}: expected tab-separated columns that include path and sentence")
    utterances: dict[str, Utterance] = {}
    problems = []
    for number, line in rows:
        row = dict(zip(columns, _cells(line), strict=False))
        if not row.get("path"):
            problems.append(Problem(f"{table}:{number}", "the row names no clip"))
            continue
        clip = table.parent / "clips" / row["path"]
        if not clip.suffix:  # The first releases leave it out.
            clip = clip.with_suffix(".mp3")
        if clip.stem in utterances:
            problems.append(Problem(clip.stem, f"{table}:{number}: the clip is listed a second time"))
        else:
            text, speaker = row.get("sentence") or None, row.get("client_id") or None
            utterances[clip.stem] = Utterance(clip.stem, Recording(clip), text, speaker)
    return Corpus(tuple(utterances.values()), tuple(problems))


def _cells(line: str) -> list[str]:
    """Common Voice leaves quotes unbalanced, so only a cell that is wholly quoted is unquoted."""
    cells = [cell.strip() for cell in line.split("\t")]
    return [
        next(csv.reader([cell], delimiter="\t"))[0].strip() if cell[:1] == cell[-1:] == '"' else cell
        for cell in cells
    ]
