"""Files that libsndfile would read only the beginning of, recast as parts that it reads whole."""

from collections.abc import Iterator
from itertools import chain, pairwise

from nevisa_fst.audio.mp3 import mp3_parts
from nevisa_fst.audio.ogg import ogg_parts
from nevisa_fst.audio.parts import Part, Recast, limited, pieces
from nevisa_fst.audio.signatures import Data
from nevisa_fst.audio.wav import UNKNOWN_LENGTH, WAV_START, WavHeader, is_metadata, read_wav_header

SLACK_BYTES = 64
"""Writers get a chunk's size wrong by a header's length often enough to forgive that much."""

_MOST_CAF_CHUNKS = 100
_WAV_PART_BYTES = 1 << 30  # A plain header cannot count much more.


def recast_parts(data: Data) -> Recast:
    if data[:4] == b"OggS":
        return ogg_parts(data)
    if data[:4] == b"caff":
        return Recast([], _is_caf_cut_off(data))
    return _wav_parts(data) if WAV_START.match(data) else mp3_parts(data)


def _is_caf_cut_off(data: Data) -> bool:
    """Chunks follow a header of 8 bytes, each with a name of 4 and a size of 8, which is -1 if unknown."""
    position = 8
    for _ in range(_MOST_CAF_CHUNKS):
        size = int.from_bytes(data[position + 4 : position + 12], signed=True)
        if size < 0 or data[position : position + 4] == b"data":
            return position + 12 + size > len(data) + SLACK_BYTES
        position = min(position + 12 + size, len(data))
    return False


def _wav_parts(data: Data) -> Recast:
    """libsndfile believes a length that was never filled in or brought up to date, and stops there."""
    spans, parts = limited(_wav_spans(data)), list[Part]()
    is_cut_off = any(
        it.start < it.end < it.start + UNKNOWN_LENGTH and it.end > len(data) + SLACK_BYTES for it, _ in spans
    )
    if len(spans) == 1 and spans[0][0].end == spans[0][1]:
        return Recast([], is_cut_off)
    for header, end in spans:
        step, end = _WAV_PART_BYTES // header.block_bytes * header.block_bytes, min(end, len(data))
        for first, last in pairwise([*range(header.start, end, step), end]):
            parts.append(chain([header.rewritten(last - first)], pieces(data, first, last)))
    return Recast(parts, is_cut_off)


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
