"""Recognizing a file that a client sent."""

import threading
from collections.abc import Iterator
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nevisa_fst.audio import Audio, Samples, stated_seconds, stream_audio
from nevisa_fst.audio.faults import length_warnings
from nevisa_fst.audio.reading import ChannelsError
from nevisa_fst.audio.signatures import NOT_AUDIO, may_be_audio
from nevisa_fst.errors import AudioError
from nevisa_fst.recognizer import Recognizer, Result, Stream
from nevisa_fst.recognizer.joining import first_warning
from nevisa_fst.server.options import Options
from nevisa_fst.server.refusals import Refusal

PEAKS_A_SECOND = 50

_NAME = "the upload"
_MOST_CHANNELS = 8
_STEP_SECONDS = 2


class Transcript(NamedTuple):
    results: list[Result]
    """The utterances that held words or were rejected."""
    seconds: float
    peaks: list[float]
    """The largest magnitude in each 1 / `PEAKS_A_SECOND` of a second, from 0 to 1."""
    faults: tuple[str, ...] = ()
    """What reading the file showed, such as that it is cut off."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.faults + (length_warnings(self.seconds) or first_warning(self.results))


def transcribe_upload(
    recognizer: Recognizer, path: Path, options: Options, most_seconds: float, abandoned: threading.Event
) -> Transcript:
    """Step by step, so that memory is bounded and the work ends soon after `abandoned` is set."""
    _check_kind(path)
    if (stated := stated_seconds(path)) is None or stated > most_seconds:
        # A header may be wrong, and reading alone refuses a file in a small part of the time.
        for _ in _steps(path, most_seconds, abandoned, []):
            pass
    stream: Stream | None = None
    results, outline, heard = list[Result](), list[tuple[int, Samples]](), 0
    for step in _steps(path, most_seconds, abandoned, faults := list[str]()):
        stream = stream or options.stream(recognizer, step.rate)
        results += stream.feed(step.samples)
        outline.append(_outline(step, heard))
        heard += len(step.samples)
    assert stream  # A file without samples is an error.
    results = [options.written(it) for it in (*results, stream.finish()) if it.words or it.rejected]
    peaks = _peaks(outline)[: int(stream.seconds * PEAKS_A_SECOND)]
    return Transcript(results, stream.seconds, peaks, tuple(faults))


def _check_kind(path: Path) -> None:
    """Only the usual containers get to a decoder."""
    if not path.stat().st_size:
        raise Refusal(f"{_NAME} is empty")
    with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as data:
        if not may_be_audio(data):
            raise Refusal(f"{_NAME} is {NOT_AUDIO}")


def _steps(path: Path, most_seconds: float, abandoned: threading.Event, faults: list[str]) -> Iterator[Audio]:
    heard = 0
    try:
        for block in stream_audio(path, _NAME, _MOST_CHANNELS, faults.append):
            if (heard := heard + len(block.samples)) > most_seconds * block.rate:
                raise Refusal(f"the recording is longer than {most_seconds:g} s; send it in parts", 413)
            for start in range(0, len(block.samples), step := _STEP_SECONDS * block.rate):
                if abandoned.is_set():
                    raise Refusal("the client has gone")
                yield Audio(block.samples[start : start + step], block.rate)
    except AudioError as error:
        raise Refusal(str(error), 413 if isinstance(error, ChannelsError) else 400) from None


def _outline(step: Audio, before: int) -> tuple[int, Samples]:
    """The number of the first peak that follows so many samples, and the step's part in it and the rest."""
    numbers = np.arange(before, before + len(step.samples)) * PEAKS_A_SECOND // step.rate
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    return int(numbers[0]), np.maximum.reduceat(np.abs(step.samples), starts)


def _peaks(outline: list[tuple[int, Samples]]) -> list[float]:
    peaks = np.zeros(max((first + len(part) for first, part in outline), default=0))
    for first, part in outline:
        peaks[first : first + len(part)] = np.maximum(peaks[first : first + len(part)], part)
    return list((peaks / peaks.max(initial=1)).round(3).tolist())
