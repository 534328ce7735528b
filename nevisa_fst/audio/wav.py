"""WAV and RF64 headers, whose lengths are often wrong: a program that writes to a pipe cannot know them."""

import re
import struct
from typing import NamedTuple

from nevisa_fst.audio.signatures import Data

UNKNOWN_LENGTH = 0x7F000000
"""Programs that write to a pipe claim about 2 or 4 GB, or else nothing."""

WAV_START = re.compile(rb"(?:RIFF|RF64)....WAVE", re.S)

_MOST_CHUNKS = 1000
_EXTENSIBLE = 0xFFFE
_ENCODINGS = {
    (1, 1): "PCM_U8",
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}
"""libsndfile's names, by the format's tag and the bytes of a sample."""


class WavHeader(NamedTuple):
    format: bytes
    """The body of the `fmt ` chunk, of 16 bytes or more."""
    start: int
    """Of the samples."""
    end: int
    """Of the samples, as the header claims."""
    file_end: int
    """As the header claims."""

    @property
    def channels(self) -> int:
        return _number(self.format[2:4])

    @property
    def rate(self) -> int:
        return _number(self.format[4:8])

    @property
    def block_bytes(self) -> int:
        """What can be decoded alone: one sample of each channel, unless they are compressed."""
        return max(1, _number(self.format[12:14]))

    @property
    def encoding(self) -> str | None:
        """`None` for compressed samples."""
        tag = _number(self.format[:2])
        width, rest = divmod(self.block_bytes, self.channels or 1 << 16)
        return (
            None
            if rest
            else _ENCODINGS.get((_number(self.format[24:26]) if tag == _EXTENSIBLE else tag, width))
        )

    @property
    def ends_with_samples(self) -> bool:
        """Whether the header knows of nothing after them, so that whatever follows may be more of them."""
        return self.end == self.start or self.file_end <= self.end + 1

    def rewritten(self, size: int) -> bytes:
        """A plain header for so many bytes of the same samples."""
        body = self.format + bytes(len(self.format) % 2)
        sizes = 20 + len(body) + size, len(self.format)
        return (
            b"RIFF"
            + struct.pack("<I8sI", sizes[0], b"WAVEfmt ", sizes[1])
            + body
            + struct.pack("<4sI", b"data", size)
        )


def read_wav_header(data: Data, offset: int = 0) -> WavHeader | None:
    """The header at `offset`, if there is a whole one."""
    if not WAV_START.match(data, offset):
        return None
    position, file_size = offset + 12, _number(data[offset + 4 : offset + 8])
    described, long_size = b"", None
    for _ in range(_MOST_CHUNKS):
        if (body := position + 8) > len(data):
            break
        name, size = data[position : position + 4], _number(data[position + 4 : body])
        if name == b"fmt ":
            described = data[body : body + min(size, 1024)]
        elif name == b"ds64":
            file_size, long_size = _number(data[body : body + 8]), _number(data[body + 8 : body + 16])
        elif name == b"data" and len(described) >= 16:
            if long_size is not None and size == 0xFFFFFFFF:
                size = 0 if long_size >> 62 else long_size
            return WavHeader(described, body, body + size, offset + 8 + file_size)
        position = body + size + size % 2
    return None


def is_metadata(data: Data, position: int) -> bool:
    """Whether a tag or a chunk begins here."""
    start = data[position : position + 8]
    is_chunk = re.match(rb"[ -~]{4}", start) and position + _number(start[4:]) <= len(data)
    return bool(is_chunk) or start.startswith((b"ID3", b"TAG", b"APETAGEX"))


def _number(little_endian: bytes) -> int:
    return int.from_bytes(little_endian, "little")
