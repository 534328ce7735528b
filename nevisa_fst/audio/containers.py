"""Files that libsndfile would read only the beginning of, recast as parts that it reads whole."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from nevisa_fst.audio.mp3 import mp3_parts
from nevisa_fst.audio.parts import CutOffError, Part, limited, pieces
from nevisa_fst.audio.signatures import Data
from nevisa_fst.audio.wav import UNKNOWN_LENGTH, WAV_START, WavHeader, is_metadata, read_wav_header

SLACK_BYTES = 64
"""Writers get a chunk's size wrong by a header's length often enough to forgive that much."""

_WAV_PART_BYTES = 1 << 30  # A plain header cannot count much more.


def recast_parts(data: Data) -> list[Part]:
    """None for most files, which can be read as they are."""
    if data[:4] == b"OggS":
        _check_last_page(data)
        return _ogg_chain(data)
    return _wav_parts(data) if WAV_START.match(data) else mp3_parts(data)


def _wav_parts(data: Data) -> list[Part]:
    """libsndfile believes a length that was never filled in or brought up to date, and stops there."""
    spans, parts = limited(_wav_spans(data)), list[Part]()
    if len(spans) == 1 and spans[0][0].end == spans[0][1]:
        return []
    for header, end in spans:
        if header.start < header.end < header.start + UNKNOWN_LENGTH and header.end > len(data) + SLACK_BYTES:
            raise CutOffError
        step, end = _WAV_PART_BYTES // header.block_bytes * header.block_bytes, min(end, len(data))
        for first, last in pairwise([*range(header.start, end, step), end]):
            parts.append(chain([header.rewritten(last - first)], pieces(data, first, last)))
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
    """Joined Ogg files: a page that begins a stream, after one that does not. The end need not be marked."""
    beginnings = limited(page.start() for page in re.finditer(rb"OggS\0\x02", data))
    joints = [position for position in beginnings if _follows_a_stream(data, position)]
    return [pieces(data, *span) for span in pairwise([0, *joints, len(data)])] if joints else []


def _follows_a_stream(data: Data, position: int) -> bool:
    """Streams that play together all begin before any goes on."""
    previous = data.rfind(b"OggS\0", 0, position)
    return previous >= 0 and not data[previous + 5] & 2
