"""Telling kinds of audio file apart by their first bytes."""

import re
from mmap import mmap

Data = bytes | mmap

NOT_AUDIO = (
    "not an audio file (WAV, FLAC, MP3, Ogg and M4A are among those read); "
    "bare samples need a header that gives their rate"
)

ID3 = rb"ID3[\x02-\x04]\0"

_LIBSNDFILE = rb"RIF[FX]|RF64|riff|FORM|fLaC|OggS|\.snd|caff|NIST_1A|Creative"
_MPEG_AUDIO = rb"\xff[\xe0-\xff]"
_EARLIER_MPEG_LAYERS = rb"\xff[\xe4-\xe7\xf4-\xf7\xfc-\xff]"
# FFmpeg is told the container. Left to guess, it would follow a playlist to other files and hosts.
_FFMPEG = {
    "mov": rb"....(?:ftyp|moov|mdat\0|wide\0)",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "avi": rb"RIFF....AVI ",
    "asf": rb"\x30\x26\xb2\x75",
    "flv": rb"FLV\x01",
    "mpeg": rb"\0\0\x01\xba",
    "mpegts": rb"(?:G[\0\x40].{186})(?:G.{187}){2}",
    "ogg": rb"OggS.{24}(?:\x7fFLAC|Speex)",
    "amr": rb"#!AMR",
    "aac": rb"\xff[\xf0\xf1\xf8\xf9]",
}
_FFMPEG_IF_REFUSED = {
    "wav": rb"(?:RIF[FX]|RF64|BW64)....WAVE",
    "w64": rb"riff",
    "aiff": rb"FORM....AIF[FC]",
    "caf": rb"caff",
    "au": rb"\.snd",
    "flac": rb"fLaC",
    "ogg": rb"OggS",
    "nistsphere": rb"NIST_1A",
    "voc": rb"Creative Voice",
    "wv": rb"wvpk",
    "ac3": rb"\x0b\x77",
}
_LIKE_SAMPLES = ("mpegts", "aac")
_MOST_TAGS = 8
_MOST_PADDING = 1 << 16


def media_kind(data: Data) -> str | None:
    """FFmpeg's name for the container, if it is one of those that are left to FFmpeg."""
    start = _past_tags(data)
    return next((kind for kind, signature in _FFMPEG.items() if re.match(signature, start, re.S)), None)


def fallback_kind(data: Data) -> str | None:
    """FFmpeg's name for a container that goes to libsndfile first, which knows only some of its codecs."""
    start = _past_tags(data)
    kinds = (kind for kind, signature in _FFMPEG_IF_REFUSED.items() if re.match(signature, start, re.S))
    return next(kinds, "mp3" if re.match(ID3, data) else None)


def may_be_audio(data: Data) -> bool:
    """Whether it begins as a file that holds its own sound does."""
    return bool(media_kind(data) or re.match(_LIBSNDFILE + b"|" + _MPEG_AUDIO, _past_tags(data)))


def has_signature(data: Data) -> bool:
    """Whether it begins as an audio file does, and as bare samples would not by chance."""
    return bool(re.match(_LIBSNDFILE + b"|" + ID3, data)) or media_kind(data) not in (None, *_LIKE_SAMPLES)


def is_other_than_mp3(data: Data) -> bool:
    """An ID3 tag may also stand before FLAC, WAV or MP2."""
    return bool(re.match(_LIBSNDFILE + b"|" + _EARLIER_MPEG_LAYERS, _past_tags(data)))


def tag_end(data: Data, start: int) -> int:
    """Of the ID3 tag that begins at `start`."""
    size = data[start + 6 : start + 10]
    return start + 10 + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(size)))


def _past_tags(data: Data) -> bytes:
    """A tagger may put its own before the one that is there."""
    start = 0
    for _ in range(_MOST_TAGS):
        if not re.match(ID3, data[start : start + 5]):
            break
        end = tag_end(data, start)
        rest = data[end : end + _MOST_PADDING]
        start = end + len(rest) - len(rest.lstrip(b"\0"))
    return data[start : start + 1024]
