"""Kaldi archives of recordings, as `wav-copy` writes them: each id, a space, and a whole WAV file."""

from pathlib import Path

from nevisa_fst.audio.wav import WAV_START
from nevisa_fst.errors import AudioError


def archived_wav(path: Path, offset: int) -> bytes:
    """The WAV file that `path:offset` names."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            file.seek(min(offset, size))
            if WAV_START.match(start := file.read(12)):
                return start + file.read(min(max(int.from_bytes(start[4:8], "little") - 4, 0), size))
    except OSError as error:
        raise AudioError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from error
    raise AudioError(
        f"{path}:{offset}: no WAV file begins there; of Kaldi's archives, only those of WAV files are read"
    )
