"""Audio files, in any format that libsndfile or PyAV reads. The contents decide the format, not the name."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BytesIO
from mmap import ACCESS_READ, mmap
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np
import soundfile

from nevisa_fst.audio.containers import CutOffError, Data, Part, recast_parts
from nevisa_fst.audio.media import media_blocks, media_kind, media_seconds
from nevisa_fst.audio.signal import Audio, Samples
from nevisa_fst.errors import AudioError

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus"}
    | {".rf64", ".snd", ".sph", ".voc", ".w64", ".wav"}
    | {".3gp", ".aac", ".amr", ".avi", ".m4a", ".m4v", ".mkv", ".mov", ".mp4", ".webm", ".wma"}
)
"""What counts as a recording when a folder is searched. The last row needs the `av` extra."""

_BLOCK_FRAMES = 1 << 20
_UNRECOGNISED_FORMAT = 1  # libsndfile's SF_ERR_UNRECOGNISED_FORMAT
_UNKNOWN_LENGTH = 0x7F000000  # Programs that write to a pipe claim about 2 or 4 GB.
_SIZE_MISMATCH = re.compile(r"^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.M)
_TRUNCATED = re.compile(r"end-of-stream|seems to be a truncated file", re.I)


def read_audio(path: Path) -> Audio:
    """Read a whole file and mix it down to one channel."""
    with _system_errors(path):
        data = path.read_bytes()
    return decode_audio(data, str(path))


def decode_audio(data: bytes, name: str) -> Audio:
    """Decode the bytes of a file, which errors call `name`."""
    decoded = []
    with _decoding_errors(data, name):
        if kind := media_kind(data):
            track = list(media_blocks(BytesIO(data), kind, name))
            return Audio(np.concatenate([block.samples for block in track]), track[0].rate)
        for part in recast_parts(data) or [[data]]:
            # Given bytes, libsndfile would call back into Python, where an interrupt passes for the end.
            with _file_in_memory() as copy:
                copy.writelines(part)
                blocks, rates = zip(*_blocks(copy, data, name), strict=True)
            decoded.append(Audio.from_array(np.concatenate(blocks), rates[0], name))
    if len(decoded) == 1:
        return decoded[0]
    rate = decoded[0].rate
    return Audio(np.concatenate([part.resampled(rate).samples for part in decoded]), rate)


def stream_audio(path: Path) -> Iterator[Audio]:
    """What `read_audio` gives, in blocks of one rate. That a file is cut off may show only at its end."""
    name, rate = str(path), 0
    with _system_errors(path), _mapped(path) as (file, data), _decoding_errors(data, name):
        if kind := media_kind(data):
            yield from media_blocks(file, kind, name)
            return
        for part in _on_disk(recast_parts(data), file):
            for samples, own_rate in _blocks(part, data, name):
                rate = rate or own_rate
                yield Audio.from_array(samples, own_rate, name).resampled(rate)


def stated_seconds(path: Path) -> float | None:
    """The length that a file's header gives, which is good enough for a progress bar."""
    with suppress(soundfile.LibsndfileError, OSError, TypeError, UnicodeError, AudioError):
        if not path.is_file():
            return None
        with _mapped(path) as (file, data):
            if kind := media_kind(data):
                return media_seconds(file, kind, str(path))
        if (info := soundfile.info(path)).frames < _UNKNOWN_LENGTH:
            return float(info.duration)
    return None


@contextmanager
def _system_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AudioError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from error


@contextmanager
def _decoding_errors(data: Data, name: str) -> Iterator[None]:
    if not len(data):
        raise AudioError(f"{name}: the file is empty")
    try:
        yield
    except CutOffError:
        raise AudioError(f"{name}: the file is cut off") from None
    except soundfile.LibsndfileError as error:
        raise AudioError(f"{name}: {_diagnosis(data[:16], error.code)}") from error


def _file_in_memory() -> IO[bytes]:
    return os.fdopen(os.memfd_create("audio"), "w+b") if hasattr(os, "memfd_create") else TemporaryFile()


@contextmanager
def _mapped(path: Path) -> Iterator[tuple[IO[bytes], Data]]:
    """An open file and its bytes. A pipe is first copied to the disk."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(path.open("rb"))
        if not file.seekable():
            pipe, file = file, stack.enter_context(TemporaryFile())
            shutil.copyfileobj(pipe, file)
        yield file, mmap(file.fileno(), 0, access=ACCESS_READ) if file.seek(0, os.SEEK_END) else b""


def _on_disk(parts: list[Part], original: IO[bytes]) -> Iterator[IO[bytes]]:
    if not parts:
        yield original
    for part in parts:
        with TemporaryFile() as copy:
            copy.writelines(part)
            yield copy


def _blocks(part: IO[bytes], data: Data, name: str) -> Iterator[tuple[Samples, int]]:
    """Samples and their rate, block by block, since a damaged header may promise any length."""
    part.flush()
    os.lseek(part.fileno(), 0, os.SEEK_SET)
    # It closes the descriptor if it fails to open the file, so it gets its own.
    with soundfile.SoundFile(os.dup(part.fileno())) as file:
        frames, more = 0, True
        while more:
            block = file.read(_BLOCK_FRAMES, dtype="float32")
            frames, more = frames + len(block), len(block) == _BLOCK_FRAMES
            if not more and _is_cut_off(file, frames, data[:1024]):
                raise CutOffError
            if not frames:
                raise AudioError(f"{name}: holds no samples")
            if len(block):
                yield block, file.samplerate


def _diagnosis(data: bytes, code: int) -> str:
    if code == _UNRECOGNISED_FORMAT and not data.startswith((b"RIFF", b"OggS", b"fLaC", b"ID3")):
        return "not an audio file (WAV, FLAC, MP3, Ogg and AIFF are among those read)"
    return "the audio file is damaged or cut off"


def _is_cut_off(file: soundfile.SoundFile, frames_read: int, header: bytes) -> bool:
    """libsndfile reads what there is of a cut-off file, and only its log or the header tells."""
    if file.format == "MP3":
        return bool(file.subtype == "MPEG_LAYER_III" and frames_read < file.frames - file.samplerate // 5)
    if _TRUNCATED.search(file.extra_info):
        return True
    if file.format == "NIST":
        count = re.search(rb"sample_count -i (\d+)", header)
        return count is not None and frames_read < int(count[1])
    sizes = _SIZE_MISMATCH.findall(file.extra_info)
    # Writers get a chunk's size wrong by a header's length often enough to forgive that much.
    return any(int(present) + 64 < int(promised) < _UNKNOWN_LENGTH for promised, present in sizes) or (
        frames_read < file.frames < _UNKNOWN_LENGTH
    )
