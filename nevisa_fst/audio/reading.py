"""Audio files, in any format that libsndfile or PyAV reads. The name counts only if there is no header."""

import os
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
from nevisa_fst.audio.decoders import decoded_blocks
from nevisa_fst.audio.faults import CUT_OFF, DAMAGED, UNREADABLE, Warn
from nevisa_fst.audio.headerless import HEADERLESS, Headerless, headerless_form
from nevisa_fst.audio.media import media_seconds
from nevisa_fst.audio.mp3 import starts_as_mp3
from nevisa_fst.audio.sides import TWO_SIDES, Sides
from nevisa_fst.audio.signal import MOST_CHANNELS, Audio, Block, check_samples
from nevisa_fst.audio.signatures import Data, fallback_kind, media_kind
from nevisa_fst.audio.wav import UNKNOWN_LENGTH
from nevisa_fst.errors import AudioError
from nevisa_fst.progress import log

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp2", ".mp3", ".oga", ".ogg", ".opus"}
    | {".rf64", ".snd", ".sph", ".voc", ".w64", ".wav"}
    | {".3ga", ".3gp", ".3gpp", ".aac", ".amr", ".awb", ".m4a", ".m4b", ".mka", ".spx", ".wma", ".wv"}
    | {".avi", ".flv", ".m4v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".webm", ".wmv"}
    | HEADERLESS.keys()
)
"""What counts as a recording when a folder is searched, whatever it holds."""


class ChannelsError(AudioError):
    """A recording has more channels than the caller takes."""


def read_audio(path: Path, channel: int | None = None) -> Audio:
    """Read a whole file, with its `warnings`. Its channels are mixed, unless one is chosen, from 0."""
    name, warnings = str(path), list[str]()
    blocks = _file_blocks(path, name, MOST_CHANNELS, warnings.append)
    return _whole(_mono(blocks, name, channel, warnings.append), name, warnings)


def decode_audio(data: bytes, name: str, channel: int | None = None) -> Audio:
    """As `read_audio`, from the bytes of a file, which errors call `name`."""
    # Given bytes, libsndfile would call back into Python, where an interrupt passes for the end.
    with _system_errors(name), TemporaryFile() as file:
        file.write(data)
        warnings = list[str]()
        blocks = _checked_blocks(file, data, None, name, MOST_CHANNELS, warnings.append)
        return _whole(_mono(blocks, name, channel, warnings.append), name, warnings)


def stream_audio(
    path: Path, name: str = "", most_channels: int = MOST_CHANNELS, warn: Warn | None = None
) -> Iterator[Audio]:
    """What `read_audio` gives, in blocks of one rate. At the end any warnings go to `warn`, or to the log."""
    name = name or str(path)
    warn = warn or (lambda warning: log.warning("%s: %s", name, warning))
    return _mono(_file_blocks(path, name, most_channels, warn), name, None, warn)


def stream_channels(path: Path, most_channels: int, warn: Warn) -> Iterator[list[Audio]]:
    """As `stream_audio`, with a block of each channel at a time."""
    first_rate, count = 0, 0
    for channels, rate in _file_blocks(path, str(path), most_channels, warn):
        first_rate, count = first_rate or rate, count or channels.shape[1]
        if channels.shape[1] != count:
            raise AudioError(f"{path}: its number of channels changes on the way; cut it there")
        yield [Audio(np.ascontiguousarray(it), rate).resampled(first_rate) for it in channels.T]


def stated_seconds(path: Path) -> float | None:
    """The length that a file's header gives, which is good enough for a progress bar."""
    with suppress(soundfile.LibsndfileError, OSError, TypeError, UnicodeError, AudioError):
        if not path.is_file():
            return None
        with _mapped(path) as (file, data):
            if form := headerless_form(path, data):
                return len(data) / form.bytes_a_second
            if kind := media_kind(data):
                return media_seconds(file, kind, str(path))
        if (info := soundfile.info(path)).frames < UNKNOWN_LENGTH:
            return float(info.duration)
    return None


def is_recording(path: Path) -> bool:
    """By its suffix, or else by whether sound comes of it: pictures begin as WAV and MP4 files do."""
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    with suppress(OSError, AudioError):
        if not path.is_file():
            return False
        with _mapped(path) as (file, data):
            if media_kind(data) or fallback_kind(data) or starts_as_mp3(data[:4096]):
                return any(len(it) for it, _ in decoded_blocks(file, data, None, path.name, lambda _: None))
    return False


def _whole(blocks: Iterable[Audio], name: str, warnings: list[str]) -> Audio:
    """`warnings` fills as the blocks are read."""
    try:
        held = list(blocks)
        samples = np.concatenate([it.samples for it in held]) if held[1:] else held[0].samples
    except MemoryError:
        raise AudioError(f"{name}: is too long to hold in memory; cut it into shorter files") from None
    return Audio(samples, held[0].rate, tuple(warnings))


def _mono(blocks: Iterable[Block], name: str, channel: int | None, warn: Warn) -> Iterator[Audio]:
    mixer, sides, first_rate = Mixer(), Sides(), 0
    for channels, rate in blocks:
        if channel is None:
            sides.hear(channels, rate)
        elif channel < (count := channels.shape[1]):
            channels = channels[:, channel : channel + 1]
        else:
            raise AudioError(f"{name}: has no channel {channel}; counted from 0, its last is {count - 1}")
        first_rate = first_rate or rate
        yield Audio(mixer.mixed(channels, rate), rate).resampled(first_rate)
    if sides.differ:
        warn(TWO_SIDES)


def _file_blocks(path: Path, name: str, most_channels: int, warn: Warn) -> Iterator[Block]:
    with _system_errors(name), _mapped(path) as (file, data):
        yield from _checked_blocks(file, data, headerless_form(path, data), name, most_channels, warn)


def _checked_blocks(
    file: IO[bytes], data: Data, form: Headerless | None, name: str, most_channels: int, warn: Warn
) -> Iterator[Block]:
    """At least one, and none is empty."""
    if not len(data):
        raise AudioError(f"{name}: the file is empty")
    seconds, faults = 0.0, set[str]()
    for channels, rate in decoded_blocks(file, data, form, name, faults.add):
        if channels.shape[1] > most_channels:
            raise ChannelsError(f"{name}: has more than {most_channels} channels; mix it down first")
        if len(channels):
            check_samples(channels, rate, name, seconds)
            seconds += len(channels) / rate
            yield channels, rate
    if not seconds:
        raise AudioError(f"{name}: {UNREADABLE if faults else 'holds no samples'}")
    if faults:
        warn(CUT_OFF if CUT_OFF in faults else DAMAGED)  # A decoder may take a cut for damage too.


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
