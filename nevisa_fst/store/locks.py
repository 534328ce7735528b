"""Locks between processes, which the system lets go of when their holder is killed."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def locked(file: Path, *, wait: bool = True) -> Iterator[bool]:
    """Yield whether the lock is held: some platforms and file systems have none. The file goes with it."""
    try:
        descriptor = _acquire(file, wait)
    except OSError:
        descriptor = None
    try:
        yield descriptor is not None
    finally:
        if descriptor is not None:
            with suppress(OSError):
                file.unlink()
            os.close(descriptor)


def _acquire(file: Path, wait: bool) -> int | None:
    if sys.platform == "win32":
        return None
    import fcntl

    while True:
        descriptor = os.open(file, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            if is_still_at(descriptor, file):  # Else the last holder has removed it, and it locks nothing.
                return descriptor
        except BaseException as error:
            os.close(descriptor)
            if isinstance(error, OSError) and not isinstance(error, BlockingIOError):
                file.unlink()  # This file system has no locks.
            raise
        os.close(descriptor)


def is_still_at(descriptor: int, path: Path) -> bool:
    """Whether an open file has been neither removed from `path` nor replaced."""
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False
