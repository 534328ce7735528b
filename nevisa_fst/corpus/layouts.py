"""Telling the corpus layouts apart, and the plainest of them: audio files with text files beside them."""

from collections.abc import Iterator
from pathlib import Path

from nevisa_fst.audio import AUDIO_SUFFIXES
from nevisa_fst.corpus.common_voice import choose_table, read_common_voice, tables_in
from nevisa_fst.corpus.kaldi import read_kaldi
from nevisa_fst.corpus.records import Corpus, Problem, Recording, StrayText, Utterance
from nevisa_fst.errors import FormatError
from nevisa_fst.store import read_text
from nevisa_fst.store.names import from_system, keyed_like


def is_corpus(path: Path) -> bool:
    """Whether `path` names a corpus rather than one recording."""
    return path.is_dir() or path.suffix.lower() == ".tsv"


def read_corpus(path: Path, *, allow_pipes: bool = False) -> Corpus:
    """Read a Kaldi data directory, a Common Voice folder or table, or a folder of audio and `.txt` files.

    A `wav.scp` entry that is a shell command is refused unless `allow_pipes` is set.
    """
    if not path.exists():
        raise FormatError(f"{path}: no such corpus")
    if not is_corpus(path):
        raise FormatError(f"{path}: not a corpus; give a folder, or a Common Voice .tsv table")
    if path.is_file():
        corpus = read_common_voice(path)
    elif (path / "wav.scp").exists():
        corpus = read_kaldi(path, allow_pipes=allow_pipes)
    elif (path / "clips").is_dir() and tables_in(path):
        corpus = read_common_voice(choose_table(path))
    else:
        corpus = _read_folder(path)
    if not corpus.utterances:
        cause = (
            corpus.problems[0]
            if corpus.problems
            else "looked for wav.scp, Common Voice tables and audio files"
        )
        raise FormatError(f"{path}: holds no utterances ({cause})")
    return corpus


def _read_folder(folder: Path) -> Corpus:
    """An utterance's id is its path without the suffix, and its speaker is the subfolder that it is in."""
    files = sorted(_visible_files(folder, frozenset()))

    def key(file: Path) -> str:
        return from_system(file.relative_to(folder).with_suffix("").as_posix())

    recordings = [file for file in files if file.suffix.lower() in AUDIO_SUFFIXES]
    texts = {key(file): file for file in files if file.suffix.lower() == ".txt"}
    transcripts = keyed_like(texts, map(key, recordings))
    clips: dict[str, Path] = {}
    utterances, problems = [], []
    for clip in recordings:
        name = key(clip)
        if clips.setdefault(name, clip) != clip:
            problems.append(Problem(name, f"{clip.name} has the same name as {clips[name].name}"))
            continue
        try:
            text = " ".join(read_text(transcripts[name]).split()) if name in transcripts else None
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


def _visible_files(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    """Links to folders are followed, unless they lead back up. A broken link is listed, to be reported."""
    if (real := folder.resolve()) not in above:
        for entry in folder.iterdir():
            if not entry.name.startswith("."):
                yield from _visible_files(entry, above | {real}) if entry.is_dir() else [entry]
