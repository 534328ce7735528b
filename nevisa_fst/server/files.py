"""Recognizing a file that a client sent."""

import re
import threading
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from nevisa_fst.audio.reading import stream_audio
from nevisa_fst.errors import AudioError
from nevisa_fst.recognizer import Recognizer, Result, Stream
from nevisa_fst.server.refusals import Refusal

PEAKS_A_SECOND = 50

_CONTAINERS = re.compile(
    rb"RIF[FX]|RF64|riff|FORM|fLaC|OggS|\.snd|caff|NIST_1A|Creative|#!AMR|\xff[\xe0-\xff]"
    rb"|....(?:ftyp|moov|mdat\0|wide\0)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|FLV\x01|\0\0\x01\xba|G[\0\x40]",
    re.S,
)
_MOST_CHANNELS = 8
_STEP_SECONDS = 2


class Transcript(NamedTuple):
    results: list[Result]
    seconds: float
    peaks: list[float]
    """The largest magnitude in each 1 / `PEAKS_A_SECOND` of a second."""


def transcribe_file(
    recognizer: Recognizer, path: Path, nbest: int, most_seconds: float, abandoned: threading.Event
) -> Transcript:
    """Block by block, so that memory is bounded and the work ends soon after `abandoned` is set."""
    _check_kind(path)
    stream: Stream | None = None
    results: list[Result] = []
    peaks = np.zeros(int(most_seconds * PEAKS_A_SECOND) + 1, np.float32)
    heard = 0
    try:
        for block in stream_audio(path):
            stream, step = stream or recognizer.stream(block.rate, nbest=nbest), _STEP_SECONDS * block.rate
            if heard + len(block.samples) > most_seconds * block.rate:
                raise Refusal(f"the recording is longer than {most_seconds:g} s", 413)
            for samples in np.split(block.samples, range(step, len(block.samples), step)):
                if abandoned.is_set():
                    raise Refusal("the client has gone")
                results += stream.feed(samples)
                bins = np.arange(heard, heard := heard + len(samples)) * PEAKS_A_SECOND // block.rate
                np.maximum.at(peaks, bins, np.abs(samples))
    except AudioError as error:
        raise Refusal(str(error).replace(str(path), "the upload")) from None
    assert stream  # A file without samples is an error.
    used = peaks[: int(stream.seconds * PEAKS_A_SECOND)].clip(max=1).astype(float)
    return Transcript([*results, stream.finish()], stream.seconds, used.round(3).tolist())


def _check_kind(path: Path) -> None:
    """Only what holds its own sound gets to a decoder. A playlist would name files on the server."""
    with path.open("rb") as file:
        if not (start := file.read(10)):
            raise Refusal("the upload is empty")
        if start.startswith(b"ID3"):
            file.seek(sum((byte & 0x7F) << 7 * place for place, byte in enumerate(start[:5:-1])), 1)
            start = file.read(1 << 16).lstrip(b"\0")
    if not _CONTAINERS.match(start):
        raise Refusal("the upload is not an audio file (WAV, FLAC, MP3, Ogg and AIFF are among those read)")
    with suppress(soundfile.LibsndfileError):
        if soundfile.info(path).channels > _MOST_CHANNELS:
            raise Refusal(f"the recording has more than {_MOST_CHANNELS} channels", 413)
