"""End-pointing: cutting a stream of samples into utterances, in bounded memory."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nevisa_fst.audio.signal import Audio, Samples, checked_rate
from nevisa_fst.audio.vad import Mask, VadSettings, measure, speech_of
from nevisa_fst.errors import NevisaError

_FRAMES_A_SECOND = 100
_STEP = 10  # Frames. Every decision falls on this grid, so the size of the chunks cannot move it.
_MEMORY = 1500  # The frames before an utterance that help to tell the noise floor.
_LEAD = 200  # Frames of quiet that are kept, since a falling floor may show them to be speech.
_MARGIN = 35
_VAD = VadSettings(range_db=38.0)  # Narrower than for a whole recording, so that a breath ends an utterance.

_QUIET, _LOUD_DB = 20, 10.0  # A sound is judged once so many frames have been so far below the speech,
_LONGEST_UNJUDGED = 100  # or once it has lasted so long.
_CONTEXT, _LONGEST_CONTEXT = 100, 400  # Of the speech before it, which shows the judge the speaker's level.
_UNSETTLED = 15  # The judge has not heard what follows the last frames, so they are judged again.
_REACH = 12  # Frames of a sound that count as speech beyond those that the judge names.
_LEAD_TIME = 50  # How long before the end of a lengthened pause an utterance becomes likely.


class Span(NamedTuple):
    """In samples from the start of the stream."""

    start: int
    end: int


class Segment(NamedTuple):
    span: Span
    audio: Audio


Judge = Callable[[Audio], list[tuple[float, float]]]
"""From when to when, in seconds, some audio holds speech."""


class Segmenter:
    """Energy finds the sounds. With a `judge`, only those that it calls speech begin or prolong an utterance.

    `patience` is asked after `pause_seconds`, and gives the whole pause that ends this utterance.
    """

    def __init__(
        self,
        rate: int,
        pause_seconds: float = 0.7,
        longest_seconds: float = 20.0,
        *,
        judge: Judge | None = None,
        patience: Callable[[Segment], float] | None = None,
    ) -> None:
        if not (pause_seconds >= 0.1 and 1 <= longest_seconds <= 120):
            raise NevisaError("pause_seconds must be 0.1 or more, and longest_seconds from 1 to 120")
        self.rate = checked_rate(rate, "the stream")
        self._hop = self.rate // _FRAMES_A_SECOND
        self.step = _STEP * self._hop
        self._pause, self._longest = pause_seconds * _FRAMES_A_SECOND, longest_seconds * _FRAMES_A_SECOND
        self._margin = int(min(_MARGIN, self._pause if patience else self._pause / 2))
        self._judge, self._patience = judge, patience
        self._first = self._last_end = 0
        self._waiting: tuple[tuple[int, int], float] | None = None
        self._early = False
        self._frames: list[Samples]
        self._rest: Samples
        self._speech: tuple[int, int] | None
        self._forget()

    @property
    def consumed(self) -> int:
        return self._first + len(self._frames) * self._hop + len(self._rest)

    @property
    def start(self) -> float | None:
        """When the utterance that is going on began, in seconds."""
        return (self._first + self._speech[0] * self._hop) / self.rate if self._speech else None

    @property
    def quiet_seconds(self) -> float:
        """How long it has been since the last utterance, as far as it is known that none has begun."""
        known = self.consumed / self.rate if self.start is None else self.start
        return max(0.0, known - self._last_end / self.rate)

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
        self._locate(ending=True)
        segment = self._segment(*self._speech) if self._speech else None
        self._first = self._last_end = self.consumed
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
        if not self._speech or self._early or self._speech[1] > len(self._frames):
            return None
        return self._segment(*self._speech)

    def _forget(self) -> None:
        self._frames, self._rest, self._speech = [], np.zeros(0, np.float32), None
        self._measures = np.zeros((2, 0))
        self._judged, self._denied = np.zeros((2, 0), bool)

    def _hear(self, frames: Samples) -> None:
        self._frames += list(frames.copy())
        self._measures = np.hstack([self._measures, measure(frames, self.rate)])[
            :, -_MEMORY - len(self._frames) :
        ]
        self._judged = np.append(self._judged, np.zeros(len(frames), bool))
        self._denied = np.append(self._denied, np.zeros(len(frames), bool))

    def _spoken(self, sounding: Mask, ending: bool) -> Mask:
        """A sound counts as speech until it is judged."""
        count, waiting = len(sounding), np.flatnonzero(sounding & ~self._judged)
        if not self._judge or not len(waiting):
            return sounding & ~self._denied
        first, power = int(waiting[0]), self._measures[0, -count:]
        before = np.flatnonzero((sounding & self._judged & ~self._denied)[:first])
        quiet = int(min(_QUIET, self._pause))
        faded = len(before) and power[-quiet:].max() < power[before].max() * 10 ** (-_LOUD_DB / 10)
        due = _UNSETTLED + quiet if faded else _LONGEST_UNJUDGED
        if ending or count - 1 - waiting[-1] >= quiet or count - first >= due:
            start = max(0, first - _MARGIN)
            if len(before):
                start = max(0, min(start, int(before[-1]) - _CONTEXT), first - _LONGEST_CONTEXT)
            denied = np.ones(count, bool)
            for times in self._judge(self._segment(start, count).audio):
                begin, end = (start + round(it * self.rate / self._hop) for it in times)
                denied[max(0, begin - _REACH) : end + _REACH] = False
            self._denied[first:] = np.where(self._judged, self._denied, denied)[first:]
            self._judged[first : count - min(_UNSETTLED, quiet)] = True
        return sounding & ~self._denied

    def _locate(self, ending: bool = False) -> int:
        """Note the frames of the speech with its margins, and return the length of the pause after it."""
        peak = float(self._measures[0].max(initial=0)) ** 0.5
        speech = speech_of(self._measures, peak, 1000 * self._hop / self.rate, _VAD)
        spoken = np.flatnonzero(self._spoken(speech[len(speech) - len(self._frames) :], ending))
        if not len(spoken):
            self._speech = None
            return 0
        first, end = int(spoken[0]), int(spoken[-1]) + 1
        # While they still hold the speech the bounds stay, so that work begun on them is not wasted.
        start, stop = self._speech or (len(self._frames), 0)
        if start > max(0, first - _MARGIN // 2) or (self._judge and self._denied[start:first].any()):
            start = max(0, first - _MARGIN)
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
        if (passed := self._speech[0] - _LEAD) > 0:  # Endless music always has some frames yet to be judged.
            self._drop(passed)
            self._speech = _LEAD, self._speech[1] - passed
        start, end = self._speech
        needed = self._needed(start, end) if pause >= self._pause else self._pause
        self._early = self._patience is not None and pause < max(self._pause, needed - _LEAD_TIME)
        if pause < needed:
            if len(self._frames) - start < self._longest:
                return None
            power = np.convolve(self._measures[0, -int(self._longest) // 2 :], np.hanning(21), "valid")
            end = min(end, len(self._frames) - len(power) - 10 + int(power.argmin()))
        segment = self._segment(start, end)
        self._drop(min(end, len(self._frames)))
        self._speech, self._last_end = None, segment.span.end
        self._judged[:] = self._denied[:] = False  # What was faint beside this speaker may be the next one.
        return segment

    def _needed(self, start: int, end: int) -> float:
        """The frames of pause that end this utterance."""
        if not self._patience:
            return self._pause
        if end > len(self._frames):
            return math.inf
        place = self._first + start * self._hop, self._first + end * self._hop
        if not self._waiting or self._waiting[0] != place:
            self._waiting = place, self._patience(self._segment(start, end)) * _FRAMES_A_SECOND
        return self._waiting[1]

    def _drop(self, frames: int) -> None:
        if frames > 0:
            del self._frames[:frames]
            self._judged, self._denied = self._judged[frames:], self._denied[frames:]
            self._first += frames * self._hop

    def _segment(self, first: int, end: int) -> Segment:
        samples = np.concatenate([self._rest[:0], *self._frames[first:end]])
        start = self._first + first * self._hop
        return Segment(Span(start, start + len(samples)), Audio(samples, self.rate))
