"""A Common Voice download, divided into speech to train on and speech to measure with."""

import shutil
import tarfile
import zlib
from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.errors import FormatError
from nevisa_fst.progress import track
from nevisa_fst.store import fingerprint, replacing_folder
from nevisa_fst.store.names import persian_letters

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
                # By hand, since extraction has no safe `filter` before Python 3.11.4.
                if not (path := (draft / member.name).resolve()).is_relative_to(draft.resolve()):
                    raise FormatError(f"{archive}: {member.name} would land outside the folder")
                if member.isfile() and (source := members.extractfile(member)):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with path.open("wb") as file:
                        shutil.copyfileobj(source, file)
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise FormatError(f"{archive}: is not a whole tar archive: {error}") from error


def divided(folder: Path) -> tuple[Corpus, Corpus]:
    """Up to 500 clips of `test` are scored, and training takes every other validated clip that it fairly can.

    Only the speakers and sentences of those clips are held out. `dev` and `test` have most speakers.
    """
    tables = [table for name in ("validated", "train") if (table := folder / f"{name}.tsv").is_file()]
    if not tables:
        raise FormatError(f"{folder}: has neither validated.tsv nor train.tsv")
    held = [table for name in ("test", "dev") if (table := folder / f"{name}.tsv").is_file()]
    offered = read_corpus(held[0]).utterances if held else ()
    tested = offered[:: max(1, -(-len(offered) // _MOST_TESTED))]
    speakers, sentences = {u.speaker for u in tested} - {None}, {_letters(u.text) for u in tested}
    whole = read_corpus(tables[0])
    free = [u for u in whole.utterances if u.speaker not in speakers and _letters(u.text) not in sentences]
    if not free:
        raise FormatError(f"{tables[0]}: has no clip whose speaker and sentence are outside the test")
    # Each stage takes whole shards from across the corpus, and must not get a few speakers only.
    free.sort(key=lambda utterance: zlib.crc32(utterance.id.encode()))
    return Corpus(tuple(free), whole.problems), Corpus(tested)


def _letters(sentence: str | None) -> str:
    """One prompt may be listed again with other spaces and punctuation."""
    return "".join(filter(str.isalnum, persian_letters(sentence or "")))
