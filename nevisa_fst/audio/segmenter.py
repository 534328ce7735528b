"""End-pointing: cutting a stream of samples into utterances, in bounded memory."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nevisa_fst.audio.signal import Audio, Samples, checked_rate
from nevisa_fst.audio.vad import VadSettings, measure, speech_of
from nevisa_fst.errors import NevisaError

_FRAMES_A_SECOND = 100
_STEP = 10  # Frames. Every decision falls on this grid, so the size of the chunks cannot move it.
_MEMORY = 1500  # The frames before an utterance that help to tell the noise floor.
_LEAD = 200  # Frames of quiet that are kept, since a falling floor may show them to be speech.
_MARGIN = 35
_VAD = VadSettings(range_db=38.0)  # Narrower than for a whole recording, so that a breath ends an utterance.


class Span(NamedTuple):
    """In samples from the start of the stream."""

    start: int
    end: int


class Segment(NamedTuple):
    span: Span
    audio: Audio


class Segmenter:
    def __init__(self, rate: int, pause_seconds: float = 0.7, longest_seconds: float = 20.0) -> None:
        if not (pause_seconds >= 0.1 and 1 <= longest_seconds <= 120):
            raise NevisaError("pause_seconds must be 0.1 or more, and longest_seconds from 1 to 120")
        self.rate = checked_rate(rate, "the stream")
        self._hop = self.rate // _FRAMES_A_SECOND
        self.step = _STEP * self._hop
        self._pause, self._longest = pause_seconds * _FRAMES_A_SECOND, longest_seconds * _FRAMES_A_SECOND
        self._margin = int(min(_MARGIN, self._pause / 2))
        self._first = 0
        self._frames: list[Samples]
        self._rest: Samples
        self._speech: tuple[int, int] | None
        self._forget()

    @property
    def consumed(self) -> int:
        return self._first + len(self._frames) * self._hop + len(self._rest)

    def push(self, samples: Samples) -> Iterator[Segment]:
        """The utterances that these samples end."""
        waiting = np.concatenate([self._rest, samples])
        whole = len(waiting) // self.step * self.step
        self._rest = waiting[whole:].copy()
        for frames in waiting[:whole].reshape(-1, _STEP, self._hop):
            self._hear(frames)
            if segment := self._decide():
                yield segment

    def flush(self) -> Segment | None:
        """End the utterance now. The next samples begin afresh, but the clock runs on."""
        whole = len(self._rest) // self._hop * self._hop
        if whole:
            self._hear(self._rest[:whole].reshape(-1, self._hop))
            self._rest = self._rest[whole:]
        self._locate()
        segment = self._segment(*self._speech) if self._speech else None
        self._first = self.consumed
        self._forget()
        return segment

    def so_far(self, start: int | None = None) -> Segment | None:
        """The utterance that is going on, or its part from a sample on."""
        if not self._speech:
            return None
        first = self._speech[0] if start is None else max(0, (start - self._first) // self._hop)
        return self._segment(first, len(self._frames))

    def likely(self) -> Segment | None:
        """What the utterance will be if the pause that has begun goes on."""
        return self._segment(*self._speech) if self._speech and self._speech[1] <= len(self._frames) else None

    def _forget(self) -> None:
        self._frames, self._rest, self._speech = [], np.zeros(0, np.float32), None
        self._measures = np.zeros((2, 0))

    def _hear(self, frames: Samples) -> None:
        self._frames += list(frames.copy())
        self._measures = np.hstack([self._measures, measure(frames, self.rate)])[
            :, -_MEMORY - len(self._frames) :
        ]

    def _locate(self) -> int:
        """Note the frames of the speech with its margins, and return the length of the pause after it."""
        peak = float(self._measures[0].max(initial=0)) ** 0.5
        speech = speech_of(self._measures, peak, 1000 * self._hop / self.rate, _VAD)
        spoken = np.flatnonzero(speech[len(speech) - len(self._frames) :])
        if not len(spoken):
            self._speech = None
            return 0
        first, end = int(spoken[0]), int(spoken[-1]) + 1
        # While they still hold the speech the bounds stay, so that work begun on them is not wasted.
        start, stop = self._speech or (len(self._frames), 0)
        start = start if start <= max(0, first - _MARGIN // 2) else max(0, first - _MARGIN)
        self._speech = (
            start,
            stop if 0 <= stop - end - self._margin // 2 <= self._margin else end + self._margin,
        )
        return len(self._frames) - end

    def _decide(self) -> Segment | None:
        pause = self._locate()
        if not self._speech:
            self._drop(len(self._frames) - _LEAD)
            return None
        start, end = self._speech
        if pause < self._pause:
            if len(self._frames) - start < self._longest:
                return None
            power = np.convolve(self._measures[0, -int(self._longest) // 2 :], np.hanning(21), "valid")
            end = min(end, len(self._frames) - len(power) - 10 + int(power.argmin()))
        segment = self._segment(start, end)
        self._drop(min(end, len(self._frames)))
        self._speech = None
        return segment

    def _drop(self, frames: int) -> None:
        if frames > 0:
            del self._frames[:frames]
            self._first += frames * self._hop

    def _segment(self, first: int, end: int) -> Segment:
        samples = np.concatenate([self._rest[:0], *self._frames[first:end]])
        start = self._first + first * self._hop
        return Segment(Span(start, start + len(samples)), Audio(samples, self.rate))
