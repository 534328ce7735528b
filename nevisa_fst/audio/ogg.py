"""Ogg files (RFC 3533) that were joined, or whose last page a stopped recorder left unfinished."""

import re
import zlib
from itertools import chain, pairwise

from nevisa_fst.audio.parts import Recast, limited, pieces
from nevisa_fst.audio.signatures import Data

_PAGE = b"OggS\0"
_CHECKSUM, _SEGMENT_COUNT, _SEGMENT_TABLE = 22, 26, 27  # Places in a page.
_FULL_SEGMENT = 255  # A packet ends with the first segment that is shorter.
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def ogg_parts(data: Data) -> Recast:
    """A file begins at a page that begins a stream, after one that does not. Its end need not be marked."""
    beginnings = limited(page.start() for page in re.finditer(_PAGE + b"\x02", data))
    starts = [0, *(position for position in beginnings if _follows_a_stream(data, position))]
    last = data.rfind(_PAGE)
    if last < 0 or _page_end(data, last) <= len(data):
        return Recast([pieces(data, *span) for span in pairwise([*starts, len(data)])] if starts[1:] else [])
    joints = (start for start in starts if 0 < start < last)
    *whole, unfinished = (pieces(data, *span) for span in pairwise([0, *joints, last]))
    return Recast([*whole, chain(unfinished, [_whole_packets(data[last:])])], is_cut_off=True)


def _follows_a_stream(data: Data, position: int) -> bool:
    """Streams that play together all begin before any goes on."""
    previous = data.rfind(_PAGE, 0, position)
    return previous >= 0 and not data[previous + 5] & 2


def _page_end(data: Data, start: int) -> int:
    table = start + _SEGMENT_TABLE
    count = data[start + _SEGMENT_COUNT] if table <= len(data) else 0
    return table + count + sum(data[table : table + count])


def _whole_packets(page: bytes) -> bytes:
    """What is whole in a page that is cut, as a page. Decoders would drop it all: a second or more."""
    body = _SEGMENT_TABLE + int.from_bytes(page[_SEGMENT_COUNT:_SEGMENT_TABLE])
    table, end, count = page[_SEGMENT_TABLE:body], body, 0
    for number, size in enumerate(table, 1):
        if (end := end + size) <= len(page) and size < _FULL_SEGMENT:
            count = number
    if not count:
        return b""
    rest = bytes([count]) + table[:count] + page[body : body + sum(table[:count])]
    return page[:_CHECKSUM] + _checksum(page[:_CHECKSUM] + bytes(4) + rest) + rest


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits in the other order, and without its two inversions."""
    mirrored = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4).translate(_MIRRORED)
