"""What a worker must have in common with the machine that sends it work."""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

_FILES_TRIED = 64
_SHARE = "every worker needs it under the same path, on a shared file system"


@dataclass(frozen=True)
class Needs:
    code: str
    files: Mapping[str, int | None]
    """Absolute paths with their sizes. A folder has none."""
    marker: str | None
    """A new file in the folder that workers write to, which tells that folder from one of the same name."""

    def unmet(self) -> str | None:
        """What this process lacks, as the end of a sentence about it."""
        if self.code != code_digest():
            return "runs other code than this machine; install the same nevisa-fst there, and restart it"
        for name, size in self.files.items():
            if not os.access(name, os.R_OK):
                return f"cannot read {name}; {_SHARE}"
            if size != _size(Path(name)):
                return f"has another file as {name}; {_SHARE}"
        if self.marker:
            folder = Path(self.marker).parent
            if not os.access(self.marker, os.F_OK):
                return f"does not see what is written to {folder}; {_SHARE}"
            if not os.access(folder, os.W_OK):
                return f"may not write to {folder}; run it as a user who may"
        return None


@contextmanager
def needs_of(reads: Iterable[Path], writes: Path | None) -> Iterator[Needs]:
    """Of many files, the first few and an even sample are tried. One that is unreadable here too is not."""
    paths = list(dict.fromkeys(reads))
    tried = [*paths[:_FILES_TRIED], *islice(paths, 0, None, len(paths) // _FILES_TRIED + 1), *paths[-1:]]
    files = {str(path.absolute()): _size(path) for path in tried if os.access(path, os.R_OK)}
    if writes is None:
        yield Needs(code_digest(), files, None)
        return
    folder = next(folder for folder in (writes.absolute(), *writes.absolute().parents) if folder.is_dir())
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".nevisa-cluster-") as marker:
        yield Needs(code_digest(), files, marker.name)


@cache
def code_digest() -> str:
    """Of the package's sources, since two checkouts of one version may compute different things."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.is_file() else None
