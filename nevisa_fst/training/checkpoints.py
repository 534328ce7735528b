"""What training keeps in its working folder: folders named KIND-FINGERPRINT."""

import re
from contextlib import suppress
from pathlib import Path

from nevisa_fst.store import FolderFormat, discard, remove_leftovers

CHECKPOINT_FORMAT = FolderFormat("checkpoint", 1)

_NAME = re.compile(r"(features|warps|pass|labels|scaling|encoded|taught|targets|round)-[0-9a-f]{24}$")


def remove_checkpoints(work: Path) -> None:
    """Only what training wrote, with the hidden drafts of any run that was killed."""
    remove_leftovers(work)
    for entry in list(work.iterdir()):
        if _NAME.search(entry.name):
            discard(entry)
    with suppress(OSError):
        work.rmdir()
