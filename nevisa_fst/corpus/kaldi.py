"""Kaldi data directories: `wav.scp`, and where they exist `segments`, `text` and `utt2spk`."""

import math
import os
import re
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.corpus.records import Corpus, Problem, Recording, Utterance
from nevisa_fst.errors import FormatError
from nevisa_fst.store import DIRECTION_MARKS, FolderFormat, numbered_lines, write_lines
from nevisa_fst.store.names import file_named, from_system, keyed_like, respellings, to_system

CORPUS_FORMAT = FolderFormat("corpus", 1)
"""Its header tells the directories that we wrote, and may write over, from anyone else's."""

_IN_ARCHIVE = re.compile(r"(?P<name>.+):(?P<offset>[0-9]{1,18})")


class _Segment(NamedTuple):
    recording: str
    start: float = 0.0
    end: float | None = None
    channel: int | None = None


def read_table(path: Path) -> dict[str, str]:
    """A file of `id value...` lines. The value may be empty; an id may stand only once."""
    return {key: value for key, (_, value) in _numbered_table(path).items()}


def table_key(id: str) -> str:
    """An id as it is written in a table, where a space would end it."""
    return "_".join(from_system(id).split())


def _numbered_table(path: Path) -> dict[str, tuple[int, str]]:
    table: dict[str, tuple[int, str]] = {}
    for number, line in numbered_lines(path):
        key, *value = line.split(maxsplit=1)
        key = key.strip(DIRECTION_MARKS)
        if key in table:
            raise FormatError(f"{path}:{number}: the id {key} is already used on line {table[key][0]}")
        table[key] = number, "".join(value)
    return table


def read_kaldi(folder: Path, *, allow_pipes: bool) -> Corpus:
    recordings = {
        key: _recording(folder, entry, f"{folder / 'wav.scp'}:{number}", allow_pipes)
        for key, (number, entry) in _numbered_table(folder / "wav.scp").items()
    }
    index = "segments" if (folder / "segments").exists() else "wav.scp"
    if index == "segments":
        segments, problems = _read_segments(folder / "segments")
    else:
        segments, problems = {key: _Segment(key) for key in recordings}, []

    listed = segments.keys() | {problem.id for problem in problems}
    texts, speakers = (
        keyed_like(read_table(file), listed) if file.exists() else {}
        for file in (folder / "text", folder / "utt2spk")
    )
    for name, table in (("text", texts), ("utt2spk", speakers)):
        problems += [Problem(key, f"is in {name} but not in {index}") for key in table if key not in listed]
        listed |= table.keys()
    utterances, spelling = [], respellings((it.recording for it in segments.values()), recordings)
    for key, (typed, start, end, channel) in segments.items():
        if (source := spelling.get(typed, typed)) in recordings:
            utterances.append(
                Utterance(key, recordings[source], texts.get(key), speakers.get(key), start, end, channel)
            )
        else:
            problems.append(Problem(key, f"its recording {source} is not in wav.scp"))
    return Corpus(tuple(utterances), tuple(problems))


def write_kaldi(corpus: Corpus, folder: Path) -> None:
    """Write transcribed stretches of audio files, which are named by their stems and absolute paths."""
    tables: dict[str, dict[str, str]] = {name: {} for name in ("wav.scp", "segments", "text", "utt2spk")}
    speakers: dict[str, list[str]] = {}
    for utterance in corpus.utterances:
        path, key = utterance.recording.path.absolute(), table_key(utterance.id)
        recording, speaker = table_key(path.stem), table_key(utterance.speaker or key)
        entry = str(path) if utterance.recording.offset is None else f"{path}:{utterance.recording.offset}"
        if tables["wav.scp"].setdefault(recording, entry) != entry:
            raise FormatError(f"{path}: another recording of the corpus has the same name")
        tables["segments"][key] = f"{recording} {utterance.start:.3f} {utterance.end or -1:.3f}"
        tables["segments"][key] += "" if utterance.channel is None else f" {utterance.channel}"
        tables["text"][key], tables["utt2spk"][key] = utterance.text or "", speaker
        speakers.setdefault(speaker, []).append(key)
    tables["spk2utt"] = {speaker: " ".join(sorted(keys)) for speaker, keys in speakers.items()}
    with CORPUS_FORMAT.writing(folder, {}) as draft:
        for name, table in tables.items():
            write_lines(draft / name, (f"{key} {value}" for key, value in sorted(table.items())))


def _recording(folder: Path, entry: str, place: str, allow_pipes: bool) -> Recording:
    """Paths are relative to the directory, or else, as in Kaldi's own recipes, to the current one."""
    if not entry:
        raise FormatError(f"{place}: expected `id path`, but the line has no path")
    if entry.endswith("|"):
        if not allow_pipes:
            raise FormatError(f"{place}: the entry is a shell command; if you trust it, pass --allow-pipes")
        own = Recording(folder, to_system(entry[:-1].strip()))
        return own if own.files else Recording(Path(), own.command)
    path = _file(folder, name := entry.strip('"'))
    if (archived := _IN_ARCHIVE.fullmatch(name)) and not os.path.exists(path):  # noqa: PTH110
        return Recording(_file(folder, archived["name"]), offset=int(archived["offset"]))
    return Recording(path)


def _file(folder: Path, name: str) -> Path:
    for root, spelling in ((folder, name), (Path(), name), (folder, name.replace("\\", "/"))):
        if os.path.exists(path := file_named(root, spelling)):  # noqa: PTH110 (Path raises for a long name)
            return path
    return folder / to_system(name)


def _read_segments(path: Path) -> tuple[dict[str, _Segment], list[Problem]]:
    segments, problems = {}, []
    for key, (number, value) in _numbered_table(path).items():
        try:
            recording, first, last, *rest = value.split()
            start, end, channel = float(first), float(last), int(" ".join(rest)) if rest else None
        except ValueError:
            shape = "`id recording start end`, and perhaps a channel from 0, as in `a r 0.5 2.1 0`"
            problems.append(Problem(key, f"{path}:{number}: expected {shape}"))
            continue
        if channel is not None and channel < 0:
            problems.append(Problem(key, f"{path}:{number}: channels count from 0, so {channel} is none"))
        elif 0 <= start < math.inf and (end == -1 or start < end < math.inf):
            segments[key] = _Segment(recording, start, None if end == -1 else end, channel)
        else:
            problems.append(Problem(key, f"{path}:{number}: {first} to {last} is no stretch of time"))
    return segments, problems
