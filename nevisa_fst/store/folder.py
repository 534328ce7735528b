"""Versioned folders of JSON and NumPy arrays: how models and graphs are stored. Nothing is pickled."""

import hashlib
import json
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import ModelError
from nevisa_fst.store.atomic import replacing_folder

_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Folder:
    """An open folder and its header."""

    path: Path
    header: dict[str, Any]

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        """The arrays of `name.npz`."""
        with (self.path / f"{name}.npz").open("rb") as file, np.load(file) as archive:
            return dict(archive)

    def mapped(self, name: str) -> NDArray[Any]:
        """`name.npy`, memory-mapped and read-only."""
        return np.asarray(np.load(self.path / f"{name}.npy", mmap_mode="r"))


@dataclass(frozen=True)
class FolderFormat:
    """A kind of folder, known by its header file `<kind>.json`, and the newest version of it."""

    kind: str
    version: int

    def holds(self, path: Path) -> bool:
        """Whether `path` is a folder of this kind, of any version."""
        try:
            header = json.loads((path / f"{self.kind}.json").read_bytes())
        except (OSError, ValueError):
            return False
        return isinstance(header, dict) and header.get("format") == f"nevisa-fst {self.kind}"

    def check_replaceable(self, path: Path) -> None:
        """Refuse a destination whose contents are not ours to delete."""
        if Path.cwd().is_relative_to(path.resolve()):
            raise ModelError(
                f"{path}: is replaced as a whole, so it cannot be the current folder; name a new one"
            )
        if path.exists() and not self.holds(path) and (not path.is_dir() or any(path.iterdir())):
            raise ModelError(f"{path}: exists and is not a {self.kind} folder; choose a new or empty folder")

    @contextmanager
    def writing(self, path: Path, header: dict[str, Any]) -> Iterator[Path]:
        """Yield a folder that holds the header; it replaces `path` once the block has filled it.

        Whatever else was kept in the old folder is carried over.
        """
        self.check_replaceable(path)
        header = {"format": f"nevisa-fst {self.kind}", "version": self.version, **header}
        with replacing_folder(path) as draft:
            text = json.dumps(header, ensure_ascii=False, indent=1)
            (draft / f"{self.kind}.json").write_text(text + "\n", encoding="utf-8")
            yield draft
            for entry in path.iterdir() if path.exists() else ():
                if not (draft / entry.name).exists():
                    (shutil.copytree if entry.is_dir() else shutil.copy2)(entry, draft / entry.name)

    @contextmanager
    def reading(self, path: Path) -> Iterator[Folder]:
        """Open `path`. Whatever shows inside the block that it is damaged becomes a `ModelError`."""
        header_file = path / f"{self.kind}.json"
        if not header_file.is_file():
            cause = f"it has no {header_file.name}" if path.exists() else "no such folder"
            raise ModelError(f"{path}: not a {self.kind}: {cause}")
        try:
            header = json.loads(header_file.read_bytes())
            if header["version"] > self.version:
                raise ModelError(
                    f"{path}: {self.kind} format {header['version']} is newer than this release reads "
                    f"({self.version}); upgrade nevisa-fst"
                )
            yield Folder(path, header)
        except _DAMAGE as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise ModelError(f"{path}: the {self.kind} is damaged: {cause}") from error


def fingerprint(*parts: object) -> str:
    """A digest of arrays, the contents of files and folders, and values whose `repr` is stable."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, Path) and part.is_dir():
            data = fingerprint(*sorted(file for file in part.rglob("*") if file.is_file())).encode()
        elif isinstance(part, Path):
            data = part.read_bytes()
        elif isinstance(part, np.ndarray):
            data = part.tobytes()
        else:
            data = repr(part).encode()
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)
    return digest.hexdigest()[:24]
