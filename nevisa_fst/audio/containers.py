"""Files that libsndfile would read only the beginning of, recast as parts that it reads whole."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, pairwise
from typing import NamedTuple, TypeVar

from nevisa_fst.audio.signatures import Data, tag_end
from nevisa_fst.audio.wav import UNKNOWN_LENGTH, WAV_START, WavHeader, is_metadata, read_wav_header

Item = TypeVar("Item")
Part = Iterable[bytes]
"""A file in pieces, so that a long one is never all in memory."""

SLACK_BYTES = 64
"""Writers get a chunk's size wrong by a header's length often enough to forgive that much."""

_PIECE_BYTES = 1 << 20
_WAV_PART_BYTES = 1 << 30  # A plain header cannot count much more.
_MOST_PARTS = 10_000
_MOST_FALSE_STARTS = 100_000
_KILOBITS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
"""The bit rates of MPEG Layer III, for version 1 and for the later ones."""

_RATES = {3: (44100, 48000, 32000, 0), 2: (22050, 24000, 16000, 0), 0: (11025, 12000, 8000, 0)}
_MP3_START = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|ID3[\x02-\x04]\0")


class ContainerError(Exception):
    """Its message follows the file's name."""


class CutOffError(ContainerError):
    def __init__(self) -> None:
        super().__init__("the file is cut off before the end that it states; copy or export it again")


class _Frame(NamedTuple):
    start: int
    data: bytes
    stream: tuple[int, bool]
    """The sample rate, and whether it is mono."""


def recast_parts(data: Data) -> list[Part]:
    """None for most files, which can be read as they are. The parts must be consumed in order."""
    if data[:4] == b"OggS":
        _check_last_page(data)
        return _ogg_chain(data)
    return _mp3_streams(data) if _MP3_START.match(data) else _wav_parts(data)


def starts_as_mp3(data: bytes) -> bool:
    """Bare samples may look like one frame, but hardly like two."""
    length = _frame_length(data) if len(data) >= 4 and data[0] == 0xFF and _MP3_START.match(data) else 0
    return length > 0 and data[length : length + 2] == data[:2]


def _limited(parts: Iterable[Item]) -> list[Item]:
    if len(listed := list(islice(parts, _MOST_PARTS + 1))) > _MOST_PARTS:
        raise ContainerError(f"is more than {_MOST_PARTS:,} files joined; convert it to one")
    return listed


def _pieces(data: Data, start: int, end: int) -> Part:
    return (data[first : min(first + _PIECE_BYTES, end)] for first in range(start, end, _PIECE_BYTES))


def _wav_parts(data: Data) -> list[Part]:
    """libsndfile believes a length that was never filled in or brought up to date, and stops there."""
    spans, parts = _limited(_wav_spans(data)), list[Part]()
    if len(spans) == 1 and spans[0][0].end == spans[0][1]:
        return []
    for header, end in spans:
        if header.start < header.end < header.start + UNKNOWN_LENGTH and header.end > len(data) + SLACK_BYTES:
            raise CutOffError
        step, end = _WAV_PART_BYTES // header.block_bytes * header.block_bytes, min(end, len(data))
        for first, last in pairwise([*range(header.start, end, step), end]):
            parts.append(chain([header.rewritten(last - first)], _pieces(data, first, last)))
    return parts


def _wav_spans(data: Data) -> Iterator[tuple[WavHeader, int]]:
    """The header of each of the files that are joined, and where its samples really end."""
    position = 0
    while header := read_wav_header(data, position):
        after = max(header.end, header.file_end)
        if after < len(data) and (joint := WAV_START.search(data, after, after + 13)):
            yield header, header.end
            position = joint.start()
            continue
        goes_on = header.ends_with_samples and header.end + SLACK_BYTES < len(data)
        tagged = goes_on and any(is_metadata(data, header.end + padding) for padding in (0, header.end % 2))
        yield header, len(data) if goes_on and not tagged else header.end
        return


def _check_last_page(data: Data) -> None:
    """It need not be marked as the last, which a recorder that is stopped never does, but must be whole."""
    if (start := data.rfind(b"OggS\0")) >= 0:
        count = data[start + 26] if start + 26 < len(data) else 0
        end = start + 27 + count + sum(data[start + 27 : start + 27 + count])
        if end > len(data):
            raise CutOffError


def _ogg_chain(data: Data) -> list[Part]:
    """Joined Ogg files: a page that begins a stream, after one that ends one."""
    beginnings = _limited(page.start() for page in re.finditer(rb"OggS\0\x02", data))
    joints = [position for position in beginnings if _follows_an_end(data, position)]
    return [_pieces(data, *span) for span in pairwise([0, *joints, len(data)])] if joints else []


def _follows_an_end(data: Data, position: int) -> bool:
    previous = data.rfind(b"OggS\0", 0, position)
    return previous >= 0 and bool(data[previous + 5] & 4)


def _mp3_streams(data: Data) -> list[Part]:
    """The decoder stops at the length that a Xing frame gives, or that it guesses from the first bit rate."""
    if _states_its_size(data) or (first := next(_mp3_frames(data), None)) is None:
        return []
    if (promised := _xing_count(first.data)) and promised >= sum(1 for _ in _mp3_frames(data)) - 2:
        return []
    streams = groupby(_sounding_frames(data), lambda frame: frame.stream)
    runs = _limited((next(run).data, 1 + sum(1 for _ in run)) for _, run in streams)
    frames = (frame.data for frame in _sounding_frames(data))
    return [chain([_xing_frame(like, count)], islice(frames, count)) for like, count in runs]


def _sounding_frames(data: Data) -> Iterator[_Frame]:
    return (frame for frame in _mp3_frames(data) if _xing_count(frame.data) is None)


def _states_its_size(data: Data) -> bool:
    """Whether a Xing frame counts just the bytes that there are, but for a closing tag. Most files do."""
    start = next((frame.start for frame in _mp3_frames(data)), len(data))
    tag = data[start + _xing_place(data[start : start + 4].ljust(4, b"\0")) :][:16]
    counts = tag[:4] in (b"Xing", b"Info") and len(tag) == 16 and tag[7] & 3 == 3
    return counts and 0 <= len(data) - start - int.from_bytes(tag[12:]) <= 128


def _mp3_frames(data: Data) -> Iterator[_Frame]:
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
        if expected and start + length > len(data):
            raise CutOffError
        # Among tags and junk, the pattern is a frame only if another follows.
        if in_step := length > 0 and (expected or _MP3_START.match(data, start + length) is not None):
            yield _Frame(start, data[start : start + length], (_rate(header), header[3] >> 6 == 3))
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
    header = bytes(
        [0xFF, like[1] | 1, 9 << 4 | like[2] & 0x0C, like[3]]
    )  # No checksum, and a roomy bit rate.
    tagged = header.ljust(_xing_place(header), b"\0") + b"Xing\0\0\0\1" + count.to_bytes(4)
    return tagged.ljust(_frame_length(header), b"\0")
