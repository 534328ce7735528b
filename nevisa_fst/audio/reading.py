"""Audio files, in any format that libsndfile or PyAV reads. The contents decide the format, not the name."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from mmap import ACCESS_READ, mmap
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np
import soundfile

from nevisa_fst.audio.channels import Mixer
from nevisa_fst.audio.containers import SLACK_BYTES, recast_parts
from nevisa_fst.audio.media import media_blocks, media_seconds
from nevisa_fst.audio.mp3 import starts_as_mp3
from nevisa_fst.audio.parts import ContainerError, CutOffError, Part
from nevisa_fst.audio.signal import MOST_CHANNELS, Audio, Samples, check_samples, checked_rate
from nevisa_fst.audio.signatures import NOT_AUDIO, Data, has_signature, media_kind
from nevisa_fst.audio.wav import UNKNOWN_LENGTH
from nevisa_fst.errors import AudioError

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus"}
    | {".rf64", ".snd", ".sph", ".voc", ".w64", ".wav"}
    | {".3gp", ".aac", ".amr", ".avi", ".m4a", ".m4v", ".mkv", ".mov", ".mp4", ".webm", ".wma"}
)
"""What counts as a recording when a folder is searched. The last row needs the `av` extra."""

_BLOCK_FRAMES = 1 << 20
_BLOCK_SAMPLES = 1 << 22  # Of all the channels.
_BLOCK_SECONDS = 70  # A block of a low rate may have to be resampled to a high one.
_SIZE_MISMATCH = re.compile(r"^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.M)


class ChannelsError(AudioError):
    """A recording has more channels than the caller takes."""


class _SequentialFile(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read of a seekable file, which fails in a FLAC that states no length."""

    def seekable(self) -> bool:
        return False


def read_audio(path: Path) -> Audio:
    """Read a whole file and mix it down to one channel."""
    return _whole(stream_audio(path), str(path))


def decode_audio(data: bytes, name: str) -> Audio:
    """Decode the bytes of a file, which errors call `name`."""
    # Given bytes, libsndfile would call back into Python, where an interrupt passes for the end.
    with _system_errors(name), TemporaryFile() as file:
        file.write(data)
        return _whole(_decoded(file, data, name, MOST_CHANNELS), name)


def stream_audio(path: Path, name: str = "", most_channels: int = MOST_CHANNELS) -> Iterator[Audio]:
    """What `read_audio` gives, in blocks of one rate. That a file is cut off may show only at its end."""
    name = name or str(path)
    with _system_errors(name), _mapped(path) as (file, data):
        yield from _decoded(file, data, name, most_channels)


def stated_seconds(path: Path) -> float | None:
    """The length that a file's header gives, which is good enough for a progress bar."""
    with suppress(soundfile.LibsndfileError, OSError, TypeError, UnicodeError, AudioError):
        if not path.is_file():
            return None
        with _mapped(path) as (file, data):
            if kind := media_kind(data):
                return media_seconds(file, kind, str(path))
        if (info := soundfile.info(path)).frames < UNKNOWN_LENGTH:
            return float(info.duration)
    return None


def _whole(blocks: Iterable[Audio], name: str) -> Audio:
    try:
        held = list(blocks)
        return Audio(np.concatenate([it.samples for it in held]), held[0].rate) if held[1:] else held[0]
    except MemoryError:
        raise AudioError(f"{name}: is too long to hold in memory; cut it into shorter files") from None


def _decoded(file: IO[bytes], data: Data, name: str, most_channels: int) -> Iterator[Audio]:
    if not len(data):
        raise AudioError(f"{name}: the file is empty")
    mixer, first_rate, seconds = Mixer(), 0, 0.0
    for channels, rate in _channel_blocks(file, data, name):
        if channels.shape[1] > most_channels:
            raise ChannelsError(f"{name}: has more than {most_channels} channels; mix it down first")
        if len(channels):
            check_samples(channels, rate, name, seconds)
            first_rate, seconds = first_rate or rate, seconds + len(channels) / rate
            yield Audio(mixer.mixed(channels, rate), rate).resampled(first_rate)
    if not seconds:
        raise AudioError(f"{name}: holds no samples")


def _channel_blocks(file: IO[bytes], data: Data, name: str) -> Iterator[tuple[Samples, int]]:
    """Frames × channels, and their rate."""
    try:
        if kind := media_kind(data):
            yield from media_blocks(file, kind, name)
        else:
            for part in _on_disk(recast_parts(data), file):
                yield from _part_blocks(part, data[:1024], name)
    except ContainerError as error:
        raise AudioError(f"{name}: {error}") from None
    except soundfile.LibsndfileError as error:
        # It takes bare samples that begin with -1 for damaged MPEG audio.
        if not (has_signature(data) or starts_as_mp3(data[:4096])):
            raise AudioError(f"{name}: {NOT_AUDIO}") from error
        raise AudioError(f"{name}: the audio file is damaged or cut off; copy or export it again") from error


@contextmanager
def _system_errors(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AudioError(f"{name}: {(error.strerror or 'cannot be read').lower()}") from error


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


def _part_blocks(part: IO[bytes], header: bytes, name: str) -> Iterator[tuple[Samples, int]]:
    """Block by block, since a damaged header may promise any length."""
    part.flush()
    os.lseek(part.fileno(), 0, os.SEEK_SET)
    # It closes the descriptor if it fails to open the file, so it gets its own.
    with _SequentialFile(os.dup(part.fileno())) as file:
        rate, frames, more = checked_rate(file.samplerate, name), 0, True
        size = min(_BLOCK_FRAMES, _BLOCK_SAMPLES // file.channels, _BLOCK_SECONDS * rate)
        while more:
            block = file.read(max(0, min(size, file.frames - frames)), dtype="float32", always_2d=True)
            frames, more = frames + len(block), len(block) == size
            if not more and _is_cut_off(file, frames, header):
                raise CutOffError
            yield block, rate


def _is_cut_off(file: soundfile.SoundFile, frames_read: int, header: bytes) -> bool:
    """libsndfile reads what there is of a cut-off file, and only its log or the header tells."""
    if file.format == "MP3":
        return bool(file.subtype == "MPEG_LAYER_III" and frames_read < file.frames - file.samplerate // 5)
    if "seems to be a truncated file" in file.extra_info.lower():
        return True
    if file.format == "NIST":
        count = re.search(rb"sample_count -i (\d+)", header)
        return count is not None and frames_read < int(count[1])
    sizes = _SIZE_MISMATCH.findall(file.extra_info)
    return any(
        int(present) + SLACK_BYTES < int(promised) < UNKNOWN_LENGTH for promised, present in sizes
    ) or (frames_read < file.frames < UNKNOWN_LENGTH)
