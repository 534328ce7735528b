"""Versioned folders of JSON and NumPy arrays: how models and graphs are stored. Nothing is pickled."""

import errno
import json
import os
import shutil
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import ModelError
from nevisa_fst.store.atomic import recover, replacing_folder, undisturbed
from nevisa_fst.store.locks import is_still_at

Value = TypeVar("Value")

DAMAGE = (
    *(OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError),
    *(RuntimeError, SyntaxError, tokenize.TokenError, zipfile.BadZipFile, zlib.error),
)
"""What json, zipfile and NumPy raise on bytes that are not what was written, and what wrong values cause."""


class _Disturbed(ModelError):
    """The folder is missing or has changed, as it may while another process replaces it."""


@dataclass(frozen=True)
class Folder:
    """An open folder and its header."""

    path: Path
    header: dict[str, Any]

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        """The arrays of `name.npz`."""
        with self._naming(f"{name}.npz") as path, path.open("rb") as file, np.load(file) as archive:
            arrays = dict(archive)
        if any(array.dtype.kind == "c" for array in arrays.values()):  # NumPy would only warn of these.
            raise ValueError(f"{name}.npz holds complex numbers")
        return arrays

    def mapped(self, name: str) -> NDArray[Any]:
        """`name.npy`, memory-mapped and read-only."""
        with self._naming(f"{name}.npy") as path:
            return np.asarray(np.lib.format.open_memmap(path, "r"))

    @contextmanager
    def _naming(self, name: str) -> Iterator[Path]:
        try:
            yield self.path / name
        except (FileNotFoundError, PermissionError):
            raise
        except DAMAGE as error:
            if getattr(error, "errno", None) == errno.ENOMEM:
                raise MemoryError from error
            raise ValueError(f"{name} is cut off, or is not a file of arrays") from error


@dataclass(frozen=True)
class FolderFormat:
    """A kind of folder, known by its header file `<kind>.json`, and the newest version of it."""

    kind: str
    version: int
    optional: tuple[str, ...] = field(default=(), repr=False)
    """The files that only some such folders have. They are its own, so they never outlive their header."""

    def holds(self, path: Path) -> bool:
        """Whether `path` is a folder of this kind, of any version."""
        try:
            header = json.loads((path / f"{self.kind}.json").read_bytes())
        except DAMAGE:
            return False
        return isinstance(header, dict) and header.get("format") == f"nevisa-fst {self.kind}"

    def check_replaceable(self, path: Path) -> None:
        """Refuse a destination whose contents are not ours to delete."""
        if Path.cwd().is_relative_to(path.resolve()):
            raise ModelError(
                f"{path}: is replaced as a whole, so it cannot be the current folder; name a new one"
            )
        if os.path.ismount(path.resolve()):
            raise ModelError(f"{path}: is a mount point, which cannot be replaced; name a folder inside it")
        if not path.exists() or self.holds(path):
            return
        with undisturbed(path):  # Another process may only have been replacing it.
            foreign = path.exists() and not self.holds(path) and (not path.is_dir() or any(path.iterdir()))
        if foreign:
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
                if entry.name not in self.optional and not (draft / entry.name).exists():
                    _carry_over(entry, draft / entry.name)

    @contextmanager
    def checking(self, path: Path) -> Iterator[None]:
        """For the checks that keep what could not be read back from taking the place of `path`."""
        try:
            yield
        except ValueError as error:
            raise ModelError(f"{path}: not written, since the {self.kind} is unsound: {error}") from error

    def read(self, path: Path, reader: Callable[[Folder], Value]) -> Value:
        """What `reader` makes of the folder, tried again if another process replaces that meanwhile."""
        with suppress(_Disturbed), self.reading(path) as folder:
            return reader(folder)
        with undisturbed(path), self.reading(path) as folder:
            return reader(folder)

    @contextmanager
    def reading(self, path: Path) -> Iterator[Folder]:
        """Open `path`. Whatever shows inside the block that it is damaged becomes a `ModelError`."""
        header_file = path / f"{self.kind}.json"
        try:
            recover(path)
            with self._opened(header_file) as file:
                try:
                    yield Folder(path, self._header(path, file.read()))
                finally:
                    if not is_still_at(file.fileno(), header_file):
                        raise _Disturbed(f"{path}: was replaced while it was being read; try again")
        except PermissionError as error:
            raise ModelError(f"{error.filename}: permission denied; make it readable") from error
        except MemoryError as error:
            raise ModelError(f"{path}: the {self.kind} is damaged, or too large for the memory") from error
        except DAMAGE as error:
            raise ModelError(
                f"{path}: the {self.kind} is damaged: {_cause(error)}; "
                "restore it, or remove it and make it anew"
            ) from error

    def _opened(self, header_file: Path) -> BinaryIO:
        with suppress(FileNotFoundError):
            if header_file.is_file():
                return header_file.open("rb")
        cause = f"it has no {header_file.name}" if header_file.parent.exists() else "no such folder"
        raise _Disturbed(f"{header_file.parent}: not a {self.kind}: {cause}")

    def _header(self, path: Path, text: bytes) -> dict[str, Any]:
        try:
            header = json.loads(text)
        except ValueError as error:
            raise ValueError(f"{self.kind}.json is not JSON ({error})") from error
        if not isinstance(header, dict) or type(version := header["version"]) is not int or version < 1:
            raise ValueError(f"{self.kind}.json gives no version")
        if version > self.version:
            raise ModelError(
                f"{path}: {self.kind} format {version} is newer than this release reads ({self.version}); "
                "upgrade nevisa-fst"
            )
        return header


def _carry_over(entry: Path, copy: Path) -> None:
    """Unlike `shutil.copytree`, it raises a full disk's error as it is."""
    if entry.is_dir() and not entry.is_symlink():
        copy.mkdir()
        for inner in entry.iterdir():
            _carry_over(inner, copy / inner.name)
    else:
        shutil.copy2(entry, copy, follow_symlinks=False)


def save_array(path: Path, array: NDArray[Any]) -> None:
    """What `np.save` writes. That one can leave a file cut short on a full disk, and raise nothing."""
    array = np.ascontiguousarray(array)
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
        file.write(array.ravel().view(np.uint8).data)


def _cause(error: Exception) -> str:
    if isinstance(error, FileNotFoundError) and error.filename:
        return f"it lacks {Path(error.filename).name}"
    return f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
