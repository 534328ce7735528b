"""A Common Voice download, divided into speech to train on and speech to measure with."""

import tarfile
import zlib
from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import track
from nevisa_fst.store import fingerprint, replacing_folder

_MOST_TESTED = 500


def unpacked(download: Path, work: Path) -> Path:
    """The folder with `clips` in it, from the archive or from any folder that it was unpacked to."""
    if not download.exists():
        raise FormatError(f"{download}: no such file or folder")
    folder = download
    if download.is_file():
        folder = work / f"download-{fingerprint(download.name, download.stat().st_size)}"
        if not folder.exists():
            _extract(download, folder)
    found = [clips.parent for depth in range(3) for clips in sorted(folder.glob("*/" * depth + "clips"))]
    if len(found) != 1:
        held = (
            f"several languages; name one of {', '.join(map(str, found))}" if found else "no folder `clips`"
        )
        raise FormatError(f"{download}: has {held}")
    return found[0]


def _extract(archive: Path, folder: Path) -> None:
    try:
        with replacing_folder(folder) as draft, tarfile.open(archive, "r|*") as members:
            for member in track(members, "unpacking"):
                members.extract(member, draft, filter="data")
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise FormatError(f"{archive}: is not a whole tar archive: {error}") from error


def divided(folder: Path) -> tuple[Corpus, Corpus]:
    """Training takes every validated clip that shares no speaker and no sentence with `dev` or `test`.

    That is often several times as much as `train.tsv`, which has one clip of each sentence.
    """
    tables = [table for name in ("validated", "train") if (table := folder / f"{name}.tsv").is_file()]
    if not tables:
        raise FormatError(f"{folder}: has neither validated.tsv nor train.tsv")
    held = [read_corpus(table) for name in ("test", "dev") if (table := folder / f"{name}.tsv").is_file()]
    apart = [utterance for corpus in held for utterance in corpus.utterances]
    speakers, sentences = (
        {utterance.speaker for utterance in apart} - {None},
        {utterance.text for utterance in apart},
    )
    whole = read_corpus(tables[0])
    free = [u for u in whole.utterances if u.speaker not in speakers and u.text not in sentences]
    if not free:
        raise FormatError(f"{tables[0]}: has no clip whose speaker and sentence are outside dev and test")
    # Each stage takes whole shards from across the corpus, and must not get a few speakers only.
    free.sort(key=lambda utterance: zlib.crc32(utterance.id.encode()))
    tested = held[0].utterances if held else ()
    return Corpus(tuple(free), whole.problems), Corpus(tested[:: 1 + len(tested) // _MOST_TESTED])
