"""Recognition of audio as it comes: drafts while an utterance lasts, and a final result at its end."""

from dataclasses import replace
from functools import reduce

from nevisa_fst.audio.faults import clipping_warnings
from nevisa_fst.audio.intake import Chunk, Intake
from nevisa_fst.audio.segmenter import Segment, Segmenter, Span
from nevisa_fst.recognizer.decoding import Decoder, timed_words
from nevisa_fst.recognizer.joining import delayed, joined
from nevisa_fst.recognizer.result import Result
from nevisa_fst.search.decoder import Search

_DRAFT_STEP_SECONDS = 0.24
_DRAFT_CONTEXT_SECONDS = 0.75  # What is analysed again before a draft's new frames,
_DRAFT_LAG_SECONDS = 0.09  # and what is held back after them.
_DRAFT_SAVING = 4  # A draft keeps so many times fewer tokens.


class Stream:
    """One source of audio. `Recognizer.stream` makes it.

    A final result is what `transcribe` would make of the utterance alone, with times from the stream's start.
    Neither the size of the chunks nor calls to `partial` change it.
    """

    def __init__(self, decoder: Decoder, segmenter: Segmenter, nbest: int = 0) -> None:
        self._decoder, self._segmenter, self._nbest = decoder, segmenter, nbest
        self._intake = Intake(segmenter.rate, segmenter.step)
        self._ready: tuple[Span, Result] | None = None
        self._draft: _Draft | None = None

    @property
    def seconds(self) -> float:
        """How much audio it has been fed."""
        return (self._segmenter.consumed + self._intake.held) / self._segmenter.rate

    def feed(self, audio: Chunk) -> list[Result]:
        """Take samples or bytes, and give the utterances that they end.

        Samples are shaped (frames,) or (frames, channels). Bytes are 16-bit little-endian mono, unless they
        begin with a WAV header.

        Raises:
            AudioError: The samples are not finite numbers, or the bytes are a file that cannot be streamed
                at this rate. The chunk is dropped, and the stream can go on.
        """
        results = [self._final(segment) for segment in self._segmenter.push(self._intake.take(audio))]
        # Decoding begins with the pause, so that the result is there when the pause has proved long enough.
        if likely := self._segmenter.likely():
            self._decoded(likely)
        return [result for result in results if result.words or result.rejected]

    def partial(self) -> Result:
        """A quick draft of the utterance that is going on. Its words may change."""
        if (likely := self._segmenter.likely()) and (ready := self._decoded(likely)).words:
            return Result(ready.words)
        if self._draft is None and (segment := self._segmenter.so_far()):
            self._draft = _Draft(self._decoder, segment.span.start / self._segmenter.rate)
        if self._draft is None or not self._draft.catch_up(self._segmenter):
            self._draft = None
            return Result()
        return self._draft.result

    def finish(self) -> Result:
        """End the utterance now, and give it; empty if there was none. The stream can go on afterwards."""
        results = [self._final(segment) for segment in self._flushed()]
        return reduce(joined, results) if results else Result()

    def reset(self) -> None:
        """Drop the utterance that is going on. The clock runs on."""
        self._flushed()

    def _flushed(self) -> list[Segment]:
        self._draft = None
        segments = [*self._segmenter.push(self._intake.flush()), self._segmenter.flush()]
        return [segment for segment in segments if segment]

    def _final(self, segment: Segment) -> Result:
        self._draft = None
        return self._decoded(segment)

    def _decoded(self, segment: Segment) -> Result:
        if self._ready is None or self._ready[0] != segment.span:
            model, offset = self._decoder.model, segment.span.start / segment.audio.rate
            analysis = model.acoustic.analyse(segment.audio)
            result = self._decoder.decode(
                analysis, reject_below=model.decoding.reject_below, nbest=self._nbest
            )
            warnings = clipping_warnings(segment.audio.samples)
            self._ready = segment.span, replace(delayed(result, offset), warnings=warnings)
        return self._ready[1]


class _Draft:
    """A narrow search that keeps up with the audio, on features that see hardly any of the future."""

    def __init__(self, decoder: Decoder, start_seconds: float) -> None:
        most = max(decoder.settings.min_active, decoder.settings.max_active // _DRAFT_SAVING, 1)
        self._search = Search(decoder.searched, replace(decoder.settings, lattice_beam=0.0, max_active=most))
        self._acoustic, self._start, self._frames = decoder.model.drafting(), start_seconds, 0
        self.result = Result()

    def catch_up(self, segmenter: Segmenter) -> bool:
        """Whether the utterance is still there. What seemed speech may have proved to be noise."""
        seconds = self._acoustic.front_end.frame_seconds
        first = max(0, self._frames - round(_DRAFT_CONTEXT_SECONDS / seconds))
        if not (segment := segmenter.so_far(round((self._start + first * seconds) * segmenter.rate))):
            return False
        if (
            segment.audio.seconds - (self._frames - first) * seconds
            >= _DRAFT_STEP_SECONDS + _DRAFT_LAG_SECONDS
        ):
            features = self._acoustic.analyse(segment.audio).features
            new = features[self._frames - first : len(features) - round(_DRAFT_LAG_SECONDS / seconds)]
            self._search.advance(self._acoustic.score(new))
            self._frames += len(new)
            words = timed_words(self._search.best_path(ending=False), 0, seconds)
            self.result = delayed(Result(words), self._start)
        return True
