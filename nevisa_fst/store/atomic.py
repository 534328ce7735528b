"""Files and folders that appear and vanish by rename, so that a reader never sees half of one.

The writers of one path take turns, and use the same hidden names beside it. So a killed one leaves at most
one draft, and the next clears it away.
"""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.store.locks import locked

_OWN = ".nevisa-"
_LOCK = f"{_OWN}lock."
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """Yield a path to write, which replaces `path` if the block ends without an error."""
    if path.exists() and not path.is_file():  # A device or a pipe is written to, never replaced.
        yield path
        return
    with _writing(path) as place:
        yield place.draft
        place.draft.replace(place.path)


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder to fill, which replaces `path` if the block ends without an error."""
    with _writing(path) as place:
        place.draft.mkdir()
        yield place.draft
        if not _exchange(place.draft, place.path):
            if place.path.exists():
                place.path.rename(place.old)
            place.draft.rename(place.path)


def discard(path: Path) -> None:
    """Remove a file or a folder, if it is there. A link goes, and not what it leads to."""
    with _turn(path) as place, suppress(FileNotFoundError):
        path.rename(place.draft)


def recover(path: Path) -> None:
    """If `path` is between the two renames that replace it, wait for its writer, or undo a killed one's."""
    if not path.exists() and _Place.of(path := path.resolve()).old.exists():
        with suppress(OSError), _turn(path):
            pass


@contextmanager
def undisturbed(path: Path) -> Iterator[None]:
    """Wait for any writer of `path`, and keep the next one waiting."""
    with _turn(Path(os.path.realpath(path))):
        yield


def remove_leftovers(folder: Path) -> None:
    """Clear away the drafts of all the writers that were killed in `folder`."""
    for lock in folder.glob(f"{_LOCK}*"):
        with _turn(lock.with_name(lock.name.removeprefix(_LOCK)), wait=False):
            pass


class _Place(NamedTuple):
    path: Path
    draft: Path
    """What is not whole: being written, or being deleted."""
    old: Path
    """What was at `path`, whole, where two folders cannot be exchanged in one step."""

    @classmethod
    def of(cls, path: Path, writer: str = "") -> "_Place":
        return cls(path, *(path.parent / f"{_OWN}{writer}{role}.{path.name}" for role in ("new", "old")))

    def tidy(self) -> None:
        _delete(self.draft)
        if os.path.lexists(self.old):
            self.old.rename(self.draft if self.path.exists() else self.path)
            _delete(self.draft)


@contextmanager
def _turn(path: Path, *, wait: bool = True) -> Iterator[_Place]:
    with locked(path.parent / f"{_LOCK}{path.name}", wait=wait) as alone:
        place = _Place.of(path, "" if alone else f"{os.urandom(4).hex()}-")
        place.tidy()
        try:
            yield place
        finally:
            place.tidy()


@contextmanager
def _writing(path: Path) -> Iterator[_Place]:
    """A turn whose errors name `path`: those of a full disk name no file, and others a hidden one."""
    try:
        (target := path.resolve()).parent.mkdir(parents=True, exist_ok=True)
        with _turn(target) as place:
            yield place
    except OSError as error:
        if error.errno in _NO_ROOM:
            cause = f"{os.strerror(error.errno)}; it is left as it was, so make room and try again"
            raise OSError(error.errno, cause, str(path)) from error
        if _OWN in str(error.filename):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, if both exist and the system can."""
    if sys.platform != "linux":
        return False
    import ctypes

    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    return bool(rename and rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE) == 0)


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    shutil.rmtree(path, ignore_errors=True)
