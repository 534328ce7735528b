"""Telling the corpus layouts apart."""

from pathlib import Path

from nevisa_fst.audio.reading import is_recording
from nevisa_fst.corpus.common_voice import TABLE_SUFFIXES, choose_table, is_common_voice, read_common_voice
from nevisa_fst.corpus.folders import read_folder, visible_files
from nevisa_fst.corpus.kaldi import read_kaldi
from nevisa_fst.corpus.records import Corpus
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import log


def is_corpus(path: Path) -> bool:
    """Whether `path` names a corpus rather than one recording."""
    return path.is_dir() or path.suffix.lower() in TABLE_SUFFIXES


def read_corpus(path: Path, *, allow_pipes: bool = False) -> Corpus:
    """Read a Kaldi data directory, a Common Voice folder or table, or a folder of audio and transcripts.

    A `wav.scp` entry that is a shell command is refused unless `allow_pipes` is set.
    """
    if not path.exists():
        raise FormatError(f"{path}: no such corpus")
    if not is_corpus(path):
        raise FormatError(f"{path}: not a corpus; give a folder, or a Common Voice table")
    if path.is_file():
        corpus = read_common_voice(path)
    elif (path / "wav.scp").exists():
        corpus = read_kaldi(path, allow_pipes=allow_pipes)
    elif download := path if is_common_voice(path) else _download_inside(path):
        corpus = read_common_voice(choose_table(download))
    else:
        corpus = read_folder(path)
    if not corpus.utterances:
        cause = (
            corpus.problems[0]
            if corpus.problems
            else "looked for wav.scp, Common Voice tables and audio files"
        )
        raise FormatError(f"{path}: holds no utterances ({cause})")
    return corpus


def _download_inside(folder: Path) -> Path | None:
    """Common Voice unpacks as `cv-corpus-…/fa/`. Its folder, if no other recordings are about."""
    inside = sorted(visible_files(folder, is_common_voice))
    downloads = [it for it in inside if it.is_dir()]
    if len(downloads) == 1 and not any(is_recording(it) for it in inside if not it.is_dir()):
        return downloads[0]
    for download in downloads:
        log.warning("%s: its tables are not read; give that folder alone to read them", download)
    return None
