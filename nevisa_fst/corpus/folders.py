"""The plainest corpus layout: recordings with their transcripts beside them, in any subfolders."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from nevisa_fst.audio.reading import is_recording
from nevisa_fst.corpus.records import Corpus, Problem, Recording, StrayText, Utterance
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import log
from nevisa_fst.store import read_text
from nevisa_fst.store.names import from_system, keyed_like

_TRANSCRIPT_SUFFIXES = (".txt", ".lab")  # The first that exists counts. The second is MFA's.
_TIMED_LABEL = re.compile(r"^[ \t]*[0-9.]+[ \t]+[0-9.]+[ \t]+[^\s\d]", re.M)
_MOST_NAMED = 5


def read_folder(folder: Path) -> Corpus:
    """An utterance's id is its path without the suffix, and its speaker is the subfolder that it is in."""
    files = sorted(visible_files(folder))

    def key(file: Path) -> str:
        return from_system(file.relative_to(folder).with_suffix("").as_posix())

    texts = {
        key(file): file
        for suffix in reversed(_TRANSCRIPT_SUFFIXES)
        for file in files
        if file.suffix.lower() == suffix
    }
    others = {file: is_recording(file) for file in files if file.suffix.lower() not in _TRANSCRIPT_SUFFIXES}
    recordings = [file for file, has_sound in others.items() if has_sound]
    _name_passed_over(folder, [file for file, has_sound in others.items() if not has_sound])
    transcripts = keyed_like(texts, map(key, recordings))
    clips: dict[str, Path] = {}
    utterances, problems = [], []
    for clip in recordings:
        name = key(clip)
        if clips.setdefault(name, clip) != clip:
            problems.append(Problem(name, f"{clip.name} has the same name as {clips[name].name}"))
            continue
        try:
            text = _transcript(transcripts[name]) if name in transcripts else None
        except FormatError as error:
            problems.append(Problem(name, str(error)))
            text = None
        utterances.append(Utterance(name, Recording(clip), text, name.rpartition("/")[0] or None))
    problems += [
        StrayText(name, f"{file.name} has no audio beside it")
        for name, file in transcripts.items()
        if name not in clips
    ]
    return Corpus(tuple(utterances), tuple(problems))


def transcript_beside(recording: Path) -> str | None:
    files = (recording.with_suffix(suffix) for suffix in _TRANSCRIPT_SUFFIXES)
    return next((_transcript(file) for file in files if file.is_file()), None)


def visible_files(
    folder: Path, is_leaf: Callable[[Path], bool] = lambda _: False, above: frozenset[Path] = frozenset()
) -> Iterator[Path]:
    """Links to folders are followed, unless they lead back up. A broken link is listed, to be reported.

    A folder that `is_leaf` is listed in place of its files.
    """
    if (real := folder.resolve()) not in above:
        for entry in folder.iterdir():
            if not entry.name.startswith("."):
                is_entered = entry.is_dir() and not is_leaf(entry)
                yield from visible_files(entry, is_leaf, above | {real}) if is_entered else [entry]


def _transcript(path: Path) -> str:
    text = read_text(path)
    lines = sum(1 for line in text.split("\n") if line.strip())
    if path.suffix.lower() == ".lab" and lines and len(_TIMED_LABEL.findall(text)) == lines:
        raise FormatError(f"{path}: holds labels with times, as HTK writes them; keep only the words")
    return " ".join(text.split())


def _name_passed_over(folder: Path, files: Sequence[Path]) -> None:
    if files:
        names = ", ".join(file.relative_to(folder).as_posix() for file in files[:_MOST_NAMED])
        more = f" and {len(files) - _MOST_NAMED:,} more" if files[_MOST_NAMED:] else ""
        log.warning("%s: passed over, as neither known audio nor a transcript: %s%s", folder, names, more)
