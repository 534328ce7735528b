"""The sound of M4A, video and other files that libsndfile does not read, through PyAV if it is installed."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import IO, TYPE_CHECKING

import numpy as np

from nevisa_fst.audio.parts import CutOffError
from nevisa_fst.audio.signal import Samples, checked_rate
from nevisa_fst.errors import AudioError

if TYPE_CHECKING:
    from av import AudioFrame
    from av.container import InputContainer

_STATE_THEIR_LENGTH = ("mov", "matroska")
_MICROSECONDS = 1e6
_BLOCK_SECONDS = 10
_BLOCK_SAMPLES = 1 << 22
_JITTER_SECONDS = 0.1
_MOST_FILLED_SECONDS = 600  # A few damaged time stamps must not turn into days of silence.


def media_blocks(file: IO[bytes], kind: str, name: str) -> Iterator[tuple[Samples, int]]:
    """The first sound track as frames × channels with their rate, on the clock of the picture."""
    with _opened(file, kind, name) as container:
        yield from _blocks(_frames(container, kind, name), (container.start_time or 0) / _MICROSECONDS, name)


def media_seconds(file: IO[bytes], kind: str, name: str) -> float | None:
    with _opened(file, kind, name) as container:
        return container.duration / _MICROSECONDS if container.duration else None


@contextmanager
def _opened(file: IO[bytes], kind: str, name: str) -> Iterator["InputContainer"]:
    try:
        import av
    except ImportError as error:
        raise AudioError(
            f"{name}: M4A, AAC, AMR, WMA and video files need the `av` extra: pip install 'nevisa-fst[av]'"
        ) from error
    file.seek(0)
    try:
        with av.open(file, "r", format=kind, metadata_errors="replace") as container:
            yield container
    except (av.FFmpegError, OSError) as error:  # A damaged index may ask for an impossible seek.
        raise AudioError(f"{name}: the file is damaged or cut off; copy or export it again") from error


def _frames(container: "InputContainer", kind: str, name: str) -> Iterator["AudioFrame"]:
    if not container.streams.audio:
        raise AudioError(f"{name}: has no sound track")
    track, reached = container.streams.audio[0], 0.0
    if track.codec_context is None:
        raise AudioError(f"{name}: FFmpeg has no decoder for its sound track")
    for packet in container.demux():
        if packet.pts is not None and packet.time_base:
            reached = max(reached, float((packet.pts + (packet.duration or 0)) * packet.time_base))
        if packet.stream is track:
            yield from track.decode(packet)
    if kind in _STATE_THEIR_LENGTH and reached + 1 < (container.duration or 0) / _MICROSECONDS:
        raise CutOffError


def _blocks(frames: Iterator["AudioFrame"], clock: float, name: str) -> Iterator[tuple[Samples, int]]:
    """Where the track begins late or has a gap, silence keeps later words at their time."""
    from av import AudioResampler

    filled = 0.0
    for (rate, channels, _), run in groupby(
        frames, lambda it: (it.rate, it.layout.nb_channels, it.format.name)
    ):
        checked_rate(rate, name)
        interleaver, held, count = AudioResampler("flt"), list[np.ndarray](), 0
        for frame in run:
            gap = 0.0 if frame.time is None else frame.time - clock
            if _JITTER_SECONDS < gap <= _MOST_FILLED_SECONDS - filled:
                if held:
                    yield np.concatenate(held), rate
                held, count, filled, clock = [], 0, filled + gap, clock + gap
                for left in range(round(gap * rate), 0, -_BLOCK_SECONDS * rate):
                    yield np.zeros((min(left, _BLOCK_SECONDS * rate), 1), np.float32), rate
            held += [it.to_ndarray().reshape(-1, channels) for it in interleaver.resample(frame)]
            count, clock = count + frame.samples, clock + frame.samples / rate
            if count >= min(_BLOCK_SECONDS * rate, _BLOCK_SAMPLES // channels):
                yield np.concatenate(held), rate
                held, count = [], 0
        if held:
            yield np.concatenate(held), rate
