"""MP3 files, whose length is often not stated, or stated only for the first of several that are joined."""

import re
from collections.abc import Iterator
from itertools import chain, groupby
from typing import NamedTuple

from nevisa_fst.audio.parts import ContainerError, Part, Recast, limited, pieces
from nevisa_fst.audio.signatures import ID3, Data, is_other_than_mp3, tag_end

_MOST_FALSE_STARTS = 100_000
_KILOBITS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
"""The bit rates of MPEG Layer III, for version 1 and for the later ones."""

_RATES = {3: (44100, 48000, 32000, 0), 2: (22050, 24000, 16000, 0), 0: (11025, 12000, 8000, 0)}
_MP3_START = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|" + ID3)


class _Frame(NamedTuple):
    start: int
    end: int
    """Beyond the file's own, if that is cut off."""
    data: bytes
    stream: tuple[int, bool]
    """The sample rate, and whether it is mono."""


class _Run(NamedTuple):
    """Frames of one stream."""

    frames: int
    part: Part
    """A file of them that states their number."""
    end: int


def starts_as_mp3(data: bytes) -> bool:
    """Bare samples may look like one frame, but hardly like two."""
    length = _frame_length(data) if len(data) >= 4 and data[0] == 0xFF and _MP3_START.match(data) else 0
    return length > 0 and data[length : length + 2] == data[:2]


def mp3_parts(data: Data) -> Recast:
    """The decoder stops at the length that a Xing frame gives, or that it guesses from the first bit rate."""
    if not _MP3_START.match(data) or is_other_than_mp3(data):
        return Recast([])
    first = next(_frames(data), None)
    if first is None or _states_the_size(first, len(data)):
        return Recast([])
    sounding = (frame for frame in _frames(data) if _xing_count(frame.data) is None)
    runs = limited(_run(data, frames) for _, frames in groupby(sounding, lambda frame: frame.stream))
    is_cut_off = bool(runs) and runs[-1].end > len(data)
    if (promised := _xing_count(first.data)) and promised >= sum(run.frames for run in runs) - 1:
        return Recast([], is_cut_off)
    return Recast([run.part for run in runs], is_cut_off)


def _run(data: Data, frames: Iterator[_Frame]) -> _Run:
    first = next(frames)
    count, spans = 1, [[first.start, first.end]]
    for frame in frames:
        if frame.start != spans[-1][1]:
            spans.append([frame.start, frame.start])
        count, spans[-1][1] = count + 1, frame.end
    sound = (piece for start, end in spans for piece in pieces(data, start, end))
    return _Run(count, chain([_xing_frame(first.data, count)], sound), spans[-1][1])


def _states_the_size(first: _Frame, file_bytes: int) -> bool:
    """Whether it is a Xing frame that counts just the bytes that there are, but for a closing tag."""
    tag = first.data[_xing_place(first.data) :][:16]
    counts = _xing_count(first.data) is not None and len(tag) == 16 and tag[7] & 3 == 3
    return counts and 0 <= file_bytes - first.start - int.from_bytes(tag[12:]) <= 128


def _frames(data: Data) -> Iterator[_Frame]:
    position, in_step, false_starts = 0, False, 0
    while found := _MP3_START.search(data, position):
        start = found.start()
        if (false_starts := false_starts + (not in_step)) > _MOST_FALSE_STARTS:
            raise ContainerError("the audio file is damaged; copy or export it again")
        if found[0].startswith(b"ID3"):
            position, in_step = tag_end(data, start), False
            continue
        header = data[start : start + 4].ljust(4, b"\0")
        length, expected = _frame_length(header), in_step and start == position
        # Among tags and junk, the pattern is a frame only if another follows.
        if in_step := length > 0 and (expected or _MP3_START.match(data, start + length) is not None):
            end = start + length
            yield _Frame(start, end, data[start:end], (_rate(header), header[3] >> 6 == 3))
        position = start + (length if in_step else 1)


def _rate(header: bytes) -> int:
    return _RATES[header[1] >> 3 & 3][header[2] >> 2 & 3]


def _frame_length(header: bytes) -> int:
    """Zero for a header that is not valid."""
    first_version = header[1] >> 3 & 3 == 3
    kilobits, rate = _KILOBITS[first_version][header[2] >> 4], _rate(header)
    return (
        (144_000 if first_version else 72_000) * kilobits // rate + (header[2] >> 1 & 1)
        if kilobits and rate
        else 0
    )


def _xing_place(header: bytes) -> int:
    """Just past the side information."""
    first_version, mono = header[1] >> 3 & 3 == 3, header[3] >> 6 == 3
    return 4 + (9, 17, 32)[first_version + (not mono)]


def _xing_count(frame: bytes) -> int | None:
    """The frames that a Xing frame promises, 0 if it does not say, and `None` for any other frame."""
    tag = frame[_xing_place(frame) :][:12]
    if tag[:4] not in (b"Xing", b"Info") or len(tag) < 12:
        return None
    return int.from_bytes(tag[8:]) if tag[7] & 1 else 0


def _xing_frame(like: bytes, count: int) -> bytes:
    """It has no checksum, and a roomy bit rate."""
    header = bytes([0xFF, like[1] | 1, 9 << 4 | like[2] & 0x0C, like[3]])
    tagged = header.ljust(_xing_place(header), b"\0") + b"Xing\0\0\0\1" + count.to_bytes(4)
    return tagged.ljust(_frame_length(header), b"\0")
