"""Names for contents, by which caches and checkpoints are found."""

import hashlib
from pathlib import Path

import numpy as np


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
