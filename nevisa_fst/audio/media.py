"""The sound of M4A, video and other files that libsndfile does not read, through PyAV."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from nevisa_fst.audio.faults import CUT_OFF, DAMAGED, UNREADABLE, Warn
from nevisa_fst.audio.signal import Block, checked_rate
from nevisa_fst.errors import AudioError

if TYPE_CHECKING:
    from av import AudioFrame, AudioStream, Packet
    from av.container import InputContainer

_STATE_THEIR_LENGTH = ("mov", "matroska", "flac")
_SLACK_SECONDS, _PICTURE_SLACK_SECONDS = 0.3, 1.0  # The last picture may not say how long it lasts.
_MICROSECONDS = 1e6
_BLOCK_SECONDS = 10
_BLOCK_SAMPLES = 1 << 22
_JITTER_SECONDS = 0.1
_MOST_FILLED_SECONDS = 600  # A few damaged time stamps must not turn into days of silence.
_AMR_SPEECH_TYPES = {"amrnb": 8, "amrwb": 9}  # The later frame types stand for a pause (RFC 4867).
_AMR_FRAMES_A_SECOND = 50


def media_blocks(file: IO[bytes], kind: str, name: str, warn: Warn) -> Iterator[Block]:
    """The first sound track on the clock of the picture."""
    with _opened(file, kind, name) as container:
        frames = _frames(container, kind, name, warn)
        yield from _blocks(frames, (container.start_time or 0) / _MICROSECONDS, name)


def media_seconds(file: IO[bytes], kind: str, name: str) -> float | None:
    with _opened(file, kind, name) as container:
        return container.duration / _MICROSECONDS if container.duration else None


@contextmanager
def _opened(file: IO[bytes], kind: str, name: str) -> Iterator["InputContainer"]:
    try:
        import av
    except ImportError as error:
        raise AudioError(f"{name}: needs PyAV, which could not be loaded: pip install av") from error
    file.seek(0)
    try:
        with av.open(file, "r", format=kind, metadata_errors="replace") as container:
            yield container
    except (av.FFmpegError, OSError) as error:  # A damaged index may ask for an impossible seek.
        raise AudioError(f"{name}: {UNREADABLE}") from error


def _frames(container: "InputContainer", kind: str, name: str, warn: Warn) -> Iterator["AudioFrame"]:
    """All that can be decoded. A bad packet is damage if a good one follows, and otherwise a cut."""
    from av import FFmpegError

    if not container.streams.audio:
        raise AudioError(f"{name}: has no sound track")
    track, reached, failed = container.streams.audio[0], 0.0, False
    if track.codec_context is None:
        raise AudioError(f"{name}: FFmpeg has no decoder for its sound track")
    for packet in _packets(container, warn):
        if packet.pts is not None and packet.time_base:
            reached = max(reached, float((packet.pts + (packet.duration or 0)) * packet.time_base))
        if packet.stream is not track:
            continue
        try:
            frames = _amr_pause(track, packet) or track.decode(packet)
        except FFmpegError:
            failed = True
            continue
        if failed and packet.size:
            warn(DAMAGED)
            failed = False
        yield from frames
    stated = (container.duration or 0) / _MICROSECONDS if kind in _STATE_THEIR_LENGTH else 0
    if failed or reached + (_PICTURE_SLACK_SECONDS if container.streams.video else _SLACK_SECONDS) < stated:
        warn(CUT_OFF)


def _packets(container: "InputContainer", warn: Warn) -> Iterator["Packet[Any]"]:
    from av import FFmpegError

    try:
        yield from container.demux()
    except FFmpegError:
        warn(CUT_OFF)


def _amr_pause(track: "AudioStream", packet: "Packet[Any]") -> list["AudioFrame"]:
    """A telephone sends no sound in a pause, only frames that say so, which FFmpeg's decoders refuse."""
    from av import AudioFrame

    speech_types = _AMR_SPEECH_TYPES.get(track.codec_context.name)
    if speech_types is None or not packet.size or bytes(packet)[0] >> 3 & 15 < speech_types:
        return []
    silence = np.zeros((track.channels, track.rate // _AMR_FRAMES_A_SECOND), np.float32)
    frame = AudioFrame.from_ndarray(silence, "fltp", track.layout.name)
    frame.rate = track.rate
    return [frame]


def _blocks(frames: Iterator["AudioFrame"], clock: float, name: str) -> Iterator[Block]:
    """Where the track begins late or has a gap, silence keeps later words at their time."""
    from av import AudioResampler

    filled = 0.0
    for (rate, channels, _), run in groupby(
        frames, lambda it: (it.rate, it.layout.nb_channels, it.format.name)
    ):
        checked_rate(rate, name)
        interleaver, held, count = AudioResampler("flt"), list[np.ndarray](), 0
        size = min(_BLOCK_SECONDS * rate, _BLOCK_SAMPLES // channels)
        for frame in run:
            gap = 0.0 if frame.time is None else frame.time - clock
            if _JITTER_SECONDS < gap <= _MOST_FILLED_SECONDS - filled:
                if held:
                    yield np.concatenate(held), rate
                held, count, filled, clock = [], 0, filled + gap, clock + gap
                for left in range(round(gap * rate), 0, -size):
                    yield np.zeros((min(left, size), channels), np.float32), rate
            held += [it.to_ndarray().reshape(-1, channels) for it in interleaver.resample(frame)]
            count, clock = count + frame.samples, clock + frame.samples / rate
            if count >= size:
                yield np.concatenate(held), rate
                held, count = [], 0
        if held:
            yield np.concatenate(held), rate
