"""Audio files, in any format that libsndfile reads. The contents decide the format, not the name."""

import os
import re
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
import soundfile

from nevisa_fst.audio.containers import CutOffError, whole_parts
from nevisa_fst.audio.signal import Audio
from nevisa_fst.errors import AudioError

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus"}
    | {".rf64", ".snd", ".sph", ".voc", ".w64", ".wav"}
    | {".3gp", ".aac", ".amr", ".m4a", ".mkv", ".mov", ".mp4", ".webm", ".wma"}
)
"""What counts as a recording when a folder is searched. The last row cannot be read, and is reported."""

_BLOCK_FRAMES = 1 << 20
_UNRECOGNISED_FORMAT = 1  # libsndfile's SF_ERR_UNRECOGNISED_FORMAT
_UNKNOWN_LENGTH = 0x7F000000  # Programs that write to a pipe claim about 2 or 4 GB.
_SIZE_MISMATCH = re.compile(r"^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.M)
_TRUNCATED = re.compile(r"end-of-stream|seems to be a truncated file", re.I)


def read_audio(path: Path) -> Audio:
    """Read a whole file and mix it down to one channel."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise AudioError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from error
    return decode_audio(data, str(path))


def decode_audio(data: bytes, name: str) -> Audio:
    """Decode the bytes of a file, which errors call `name`."""
    if not data:
        raise AudioError(f"{name}: the file is empty")
    try:
        parts = [_decode_part(part, name) for part in whole_parts(data)]
    except CutOffError:
        raise AudioError(f"{name}: the file is cut off") from None
    except soundfile.LibsndfileError as error:
        raise AudioError(f"{name}: {_diagnosis(data, error.code)}") from error
    rate = parts[0].rate
    return (
        parts[0]
        if len(parts) == 1
        else Audio(np.concatenate([p.resampled(rate).samples for p in parts]), rate)
    )


def _decode_part(data: bytes, name: str) -> Audio:
    # Given bytes, libsndfile would call back into Python, where an interrupt passes for the end of the file.
    with (
        os.fdopen(os.memfd_create("audio"), "w+b") if hasattr(os, "memfd_create") else TemporaryFile() as copy
    ):
        copy.write(data)
        copy.seek(0)
        # It closes the descriptor if it fails to open the file, so it gets its own.
        with soundfile.SoundFile(os.dup(copy.fileno())) as file:
            # Block by block, since a damaged header may promise any length.
            blocks = [file.read(_BLOCK_FRAMES, dtype="float32")]
            while len(blocks[-1]) == _BLOCK_FRAMES:
                blocks.append(file.read(_BLOCK_FRAMES, dtype="float32"))
            samples = np.concatenate(blocks)
            if _is_cut_off(file, len(samples), data):
                raise CutOffError
            return Audio.from_array(samples, file.samplerate, name)


def _diagnosis(data: bytes, code: int) -> str:
    if data[4:8] == b"ftyp" or data.startswith((b"\x1a\x45\xdf\xa3", b"#!AMR")):
        return "MP4, M4A, WebM and AMR files cannot be read; convert it to WAV, FLAC, MP3 or Ogg"
    if code == _UNRECOGNISED_FORMAT and not data.startswith((b"RIFF", b"OggS", b"fLaC", b"ID3")):
        return "not an audio file (WAV, FLAC, MP3, Ogg and AIFF are among those read)"
    return "the audio file is damaged or cut off"


def _is_cut_off(file: soundfile.SoundFile, frames_read: int, data: bytes) -> bool:
    """libsndfile reads what there is of a cut-off file, and only its log or the header tells."""
    if file.format == "MP3":
        return bool(file.subtype == "MPEG_LAYER_III" and frames_read < file.frames - file.samplerate // 5)
    if _TRUNCATED.search(file.extra_info):
        return True
    if file.format == "NIST":
        count = re.search(rb"sample_count -i (\d+)", data[:1024])
        return count is not None and frames_read < int(count[1])
    sizes = _SIZE_MISMATCH.findall(file.extra_info)
    # Writers get a chunk's size wrong by a header's length often enough to forgive that much.
    return any(int(present) + 64 < int(promised) < _UNKNOWN_LENGTH for promised, present in sizes) or (
        frames_read < file.frames < _UNKNOWN_LENGTH
    )
