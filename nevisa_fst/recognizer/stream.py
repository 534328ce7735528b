"""Recognition of audio as it comes: drafts while an utterance lasts, and a final result at its end."""

from dataclasses import replace
from functools import partial, reduce

import numpy as np

from nevisa_fst.audio import Audio
from nevisa_fst.audio.faults import clipping_warnings
from nevisa_fst.audio.intake import Chunk, Intake
from nevisa_fst.audio.segmenter import Segment, Segmenter, Span
from nevisa_fst.features import Analysis, Features
from nevisa_fst.grammar.acceptor import ASIDE, GARBAGE
from nevisa_fst.recognizer.completion import Completion, completion
from nevisa_fst.recognizer.decoding import Decoder, timed_words
from nevisa_fst.recognizer.joining import delayed, joined
from nevisa_fst.recognizer.result import Result
from nevisa_fst.recognizer.speech_evidence import speech_times
from nevisa_fst.recognizer.unknown_words import spelled_out
from nevisa_fst.search.decoder import Search

_PAUSE_SECONDS = 0.7
_COMPLETE_SECONDS, _UNFINISHED_SECONDS = 0.25, 2.0  # VoiceXML's completetimeout and incompletetimeout.
_MARGIN_SECONDS = 0.3

_DRAFT_STEP_SECONDS = 0.24
_DRAFT_CONTEXT_SECONDS = 0.75  # What is analysed again before a draft's new frames,
_DRAFT_LAG_SECONDS = 0.09  # and what is held back after them.
_DRAFT_SAVING = 4  # A draft keeps so many times fewer tokens.


class Stream:
    """One source of audio. `Recognizer.stream` makes it.

    A final result is what `transcribe` would make of the utterance alone, with times from the stream's start.
    Neither the size of the chunks nor calls to `partial` change it.
    """

    def __init__(
        self,
        decoder: Decoder,
        rate: int,
        pause_seconds: float | None,
        longest_seconds: float,
        nbest: int,
        reject_below: float,
    ) -> None:
        self._decoder, self._nbest, graph = decoder, nbest, decoder.graph
        self._reject_below = reject_below
        cutter = partial(Segmenter, rate, judge=partial(speech_times, decoder))
        # Among keywords any speech may go on, so the grammar cannot tell where it ends.
        self._by_grammar = pause_seconds is None and bool(graph.matcher) and GARBAGE not in graph.words
        if self._by_grammar:
            self._segmenter = cutter(_COMPLETE_SECONDS, longest_seconds, patience=self._patience)
        else:
            pause = _PAUSE_SECONDS if pause_seconds is None else pause_seconds
            self._segmenter = cutter(pause, longest_seconds)
        self._intake = Intake(self._segmenter.rate, self._segmenter.step)
        self._analysed: tuple[Span, Analysis] | None = None
        self._ready: tuple[Span, Result] | None = None
        self._draft: _Draft | None = None

    @property
    def seconds(self) -> float:
        """How much audio it has been fed."""
        return (self._segmenter.consumed + self._intake.held) / self._segmenter.rate

    @property
    def quiet_seconds(self) -> float:
        """How long nobody spoke after the last utterance, `finish` or `reset`. Noise counts as quiet."""
        return self._segmenter.quiet_seconds

    def feed(self, audio: Chunk) -> list[Result]:
        """Take samples or bytes, and give the utterances that they end.

        Samples are shaped (frames,) or (frames, channels). Bytes are 16-bit little-endian mono, unless they
        begin with a WAV header.

        Raises:
            AudioError: The samples are not finite numbers, or the bytes are a file that cannot be streamed
                at this rate. The chunk is dropped, and the stream can go on.
        """
        segments = self._segmenter.push(self._intake.take(audio))
        results = [result for segment in segments for result in self._final(segment)]
        # Decoding begins with the pause, so that the result is there when the pause has proved long enough.
        if likely := self._segmenter.likely():
            self._decoded(likely)
        return results

    def partial(self) -> Result:
        """A quick draft of the utterance that is going on. Its words may change."""
        if (likely := self._segmenter.likely()) and (ready := self._decoded(likely)).words:
            return Result(ready.words)
        if (start := self._segmenter.start) is not None and not (self._draft and self._draft.start == start):
            self._draft = _Draft(self._decoder, start)
        if start is None or self._draft is None or not self._draft.catch_up(self._segmenter):
            self._draft = None
            return Result()
        return self._draft.result

    def finish(self) -> Result:
        """End the utterance now, and give it; empty if there was none. The stream can go on afterwards."""
        results = [result for segment in self._flushed() for result in self._final(segment)]
        return reduce(joined, results) if results else Result()

    def reset(self) -> None:
        """Drop the utterance that is going on. The clock runs on."""
        self._flushed()

    def _flushed(self) -> list[Segment]:
        self._draft = None
        segments = [*self._segmenter.push(self._intake.flush()), self._segmenter.flush()]
        return [segment for segment in segments if segment]

    def _patience(self, segment: Segment) -> float:
        """The pause that ends this utterance, by where its best path stands in the grammar."""
        search, matcher = _narrow_search(self._decoder), self._decoder.graph.matcher
        assert matcher
        search.advance(self._decoder.model.acoustic.score(self._analysis(segment).features))
        state = completion(matcher, [word for word in search.best_path(ending=False).words if word != ASIDE])
        if state == Completion.UNFINISHED:
            return _UNFINISHED_SECONDS
        # Other speech also ends at the grammar's end, and must not be cut short at every breath.
        understood = state == Completion.COMPLETE and self._decoded(segment).words
        return _COMPLETE_SECONDS if understood else _PAUSE_SECONDS

    def _final(self, segment: Segment) -> list[Result]:
        self._draft = None
        results = [self._decoded(segment)]
        # The long wait may have joined a false start, or other voices, to the sentence.
        if self._by_grammar and results[0].rejected:
            apart = list(map(self._decoded, self._parts(segment)))
            results = apart if any(it.words for it in apart) else results
        return [it for it in results if it.words or (it.rejection and it.rejection.reason != "no_speech")]

    def _parts(self, segment: Segment) -> list[Segment]:
        """The loudest voice's speech, now that all of it is known, cut at the usual pause."""
        (offset, _), audio = segment
        spans: list[Span] = []
        for start, end in speech_times(self._decoder, audio):
            first, last = (
                round((start - _MARGIN_SECONDS) * audio.rate),
                round((end + _MARGIN_SECONDS) * audio.rate),
            )
            if spans and first - spans[-1].end < (_PAUSE_SECONDS - 2 * _MARGIN_SECONDS) * audio.rate:
                first = spans.pop().start
            spans.append(Span(max(0, first), min(last, len(audio.samples))))
        if (
            len(spans) == 1
            and len(audio.samples) - (spans[0].end - spans[0].start) < _PAUSE_SECONDS * audio.rate
        ):
            return []
        return [
            Segment(Span(offset + a, offset + b), Audio(audio.samples[a:b], audio.rate)) for a, b in spans
        ]

    def _analysis(self, segment: Segment) -> Analysis:
        if self._analysed is None or self._analysed[0] != segment.span:
            self._analysed = segment.span, self._decoder.model.acoustic.analyse(segment.audio)
        return self._analysed[1]

    def _decoded(self, segment: Segment) -> Result:
        if self._ready is None or self._ready[0] != segment.span:
            offset = segment.span.start / segment.audio.rate
            result = self._decoder.decode(
                self._analysis(segment), reject_below=self._reject_below, nbest=self._nbest
            )
            warnings = clipping_warnings(segment.audio.samples)
            self._ready = segment.span, replace(delayed(result, offset), warnings=warnings)
        return self._ready[1]


def _narrow_search(decoder: Decoder) -> Search:
    most = max(decoder.settings.min_active, decoder.settings.max_active // _DRAFT_SAVING, 1)
    return Search(decoder.searched, replace(decoder.settings, lattice_beam=0.0, max_active=most))


class _Draft:
    """A narrow search that keeps up with the audio, on features that see hardly any of the future."""

    def __init__(self, decoder: Decoder, start_seconds: float) -> None:
        self._search = _narrow_search(decoder)
        self._acoustic, self.start, self._frames = decoder.model.drafting(), start_seconds, 0
        self._model, self._heard = decoder.model, list[Features]()
        self.result = Result()

    def catch_up(self, segmenter: Segmenter) -> bool:
        """Whether the utterance is still there. What seemed speech may have proved to be noise."""
        seconds = self._acoustic.front_end.frame_seconds
        first = max(0, self._frames - round(_DRAFT_CONTEXT_SECONDS / seconds))
        if not (segment := segmenter.so_far(round((self.start + first * seconds) * segmenter.rate))):
            return False
        if (
            segment.audio.seconds - (self._frames - first) * seconds
            >= _DRAFT_STEP_SECONDS + _DRAFT_LAG_SECONDS
        ):
            features = self._acoustic.analyse(segment.audio).features
            new = features[self._frames - first : len(features) - round(_DRAFT_LAG_SECONDS / seconds)]
            self._search.advance(self._acoustic.score(new))
            self._frames += len(new)
            self._heard.append(new)
            path = spelled_out(self._search.best_path(ending=False), np.concatenate(self._heard), self._model)
            self.result = delayed(Result(timed_words(path, 0, seconds)), self.start)
        return True
