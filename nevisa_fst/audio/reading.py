"""Audio files, in any format that libsndfile reads. The contents decide the format, not the name."""

import io
import re
from pathlib import Path

import numpy as np
import soundfile

from nevisa_fst.audio.signal import Audio
from nevisa_fst.errors import AudioError

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".m4a", ".mp3", ".oga", ".ogg", ".opus"}
    | {".rf64", ".snd", ".sph", ".voc", ".w64", ".wav"}
)
"""What counts as a recording when a folder is searched."""

_BLOCK_FRAMES = 1 << 20
_UNRECOGNISED_FORMAT = 1  # libsndfile's SF_ERR_UNRECOGNISED_FORMAT
_UNKNOWN_LENGTH = 0x7F000000  # Programs that write to a pipe claim about 2 or 4 GB.
_SIZE_MISMATCH = re.compile(r"^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.M)
_OGG_WITHOUT_END = re.compile(r"end-of-stream", re.I)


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
        with soundfile.SoundFile(io.BytesIO(_with_open_length(data))) as file:
            # Block by block, since a damaged header may promise any length.
            blocks = [file.read(_BLOCK_FRAMES, dtype="float32")]
            while len(blocks[-1]) == _BLOCK_FRAMES:
                blocks.append(file.read(_BLOCK_FRAMES, dtype="float32"))
            samples = np.concatenate(blocks)
            if _is_cut_off(file, len(samples), data):
                raise AudioError(f"{name}: the file is cut off after {len(samples) / file.samplerate:.1f} s")
            return Audio.from_array(samples, file.samplerate, name)
    except soundfile.LibsndfileError as error:
        raise AudioError(f"{name}: {_diagnosis(data, error.code)}") from error


def _diagnosis(data: bytes, code: int) -> str:
    if data[4:8] == b"ftyp" or data.startswith((b"\x1a\x45\xdf\xa3", b"#!AMR")):
        return "MP4, M4A, WebM and AMR files cannot be read; convert it to WAV, FLAC, MP3 or Ogg"
    if code == _UNRECOGNISED_FORMAT and not data.startswith((b"RIFF", b"OggS", b"fLaC", b"ID3")):
        return "not an audio file (WAV, FLAC, MP3, Ogg and AIFF are among those read)"
    return "the audio file is damaged or cut off"


def _with_open_length(data: bytes) -> bytes:
    """A streamed WAV header may give a length of zero, which libsndfile would believe."""
    chunk = data.find(b"data\0\0\0\0", 0, 256) if data.startswith(b"RIFF") else -1
    if chunk < 0 or data[chunk + 8 : chunk + 12] in (b"", b"LIST"):
        return data
    return data[: chunk + 4] + b"\xff\xff\xff\xff" + data[chunk + 8 :]


def _is_cut_off(file: soundfile.SoundFile, frames_read: int, data: bytes) -> bool:
    """libsndfile reads what there is of a cut-off file, and only its log or the header tells."""
    if file.format == "MP3":  # Without a Xing frame the length is a mere estimate.
        return _has_xing_frame(data) and frames_read < file.frames - file.samplerate // 10
    if file.format == "OGG":
        return _OGG_WITHOUT_END.search(file.extra_info) is not None
    if file.format == "NIST":
        count = re.search(rb"sample_count -i (\d+)", data[:1024])
        return count is not None and frames_read < int(count[1])
    sizes = _SIZE_MISMATCH.findall(file.extra_info)
    # Writers get a chunk's size wrong by a header's length often enough to forgive that much.
    return any(int(present) + 64 < int(promised) < _UNKNOWN_LENGTH for promised, present in sizes) or (
        frames_read < file.frames < _UNKNOWN_LENGTH
    )


def _has_xing_frame(data: bytes) -> bool:
    tag_size = sum(byte << 7 * place for place, byte in enumerate(data[9:5:-1])) if data[:3] == b"ID3" else 0
    return re.search(rb"Xing|Info", data[tag_size : tag_size + 80]) is not None
