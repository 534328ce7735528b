"""From a recording and its text to an `Alignment`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.alignment.following import Follower
from nevisa_fst.alignment.hearing import BLOCK_SECONDS, LEAST_SPEECH_SECONDS, Ear, Frames
from nevisa_fst.alignment.matching import Match
from nevisa_fst.alignment.result import AlignedWord, Alignment, Span
from nevisa_fst.alignment.script import Script, Token
from nevisa_fst.alignment.settings import AlignmentSettings
from nevisa_fst.audio import Audio, stated_seconds, stream_audio
from nevisa_fst.audio.faults import clipping_warnings, length_warnings
from nevisa_fst.model import Model
from nevisa_fst.progress import log, track

_LONGEST_PAUSE_SECONDS = 1.0  # Within one stretch of speech without text.
_WORDS_LISTED, _LETTERS_LISTED = 10, 40


@dataclass(frozen=True)
class Aligner:
    model: Model
    settings: AlignmentSettings = field(default_factory=AlignmentSettings)

    def align(self, audio: Path | Audio, text: str) -> Alignment:
        """Only a window of the recording is held at a time, with the text and what has been found."""
        script = Script.of_text(text, self.model.language)
        if unread := list(dict.fromkeys(token.written for token in script.tokens if not token.readings)):
            listed = ", ".join(word[:_LETTERS_LISTED] for word in unread[:_WORDS_LISTED])
            listed += ", …" * (len(unread) > _WORDS_LISTED)
            log.warning("no pronunciation, and so no match, for %s; add it to a lexicon", listed)
        follower, speech = Follower(self.model, script, self.settings), []
        rest, seconds, clipped = None, None, list[str]()
        for frames, seconds in self._heard(audio, clipped, faults := list[str]()):
            rest = follower.advance(rest + frames if rest else frames, last=seconds is not None)
            speech.append(frames.speech)
        words = (self._word(token, follower.matches.get(place)) for place, token in enumerate(script.tokens))
        untranscribed = self._untranscribed(np.concatenate(speech), follower.matches.values())
        warnings = (*faults, *(length_warnings(seconds or 0) or clipped[:1]))
        return Alignment(round(seconds or 0, 3), tuple(words), tuple(untranscribed), warnings)

    def _heard(
        self, audio: Path | Audio, clipped: list[str], faults: list[str]
    ) -> Iterator[tuple[Frames, float | None]]:
        """Adds the warning of each block that is clipped to `clipped`, and those of reading to `faults`."""
        faults += audio.warnings if isinstance(audio, Audio) else ()

        def blocks() -> Iterator[Audio]:
            for block in [audio] if isinstance(audio, Audio) else stream_audio(audio, warn=faults.append):
                clipped.extend(clipping_warnings(block.samples))
                yield block

        seconds = audio.seconds if isinstance(audio, Audio) else stated_seconds(audio) or 0
        heard = Ear(self.model, self.settings).listen(blocks())
        return track(heard, "aligning", round(seconds / BLOCK_SECONDS) or None)

    def _word(self, token: Token, match: Match | None) -> AlignedWord:
        if match is None:
            return AlignedWord(token.written, token.ends_sentence)
        phones = tuple(self._span(*phone) for phone in match.phones)
        return AlignedWord(token.written, token.ends_sentence, " ".join(match.reading), phones)

    def _untranscribed(self, speech: NDArray[np.bool_], matches: Iterable[Match]) -> Iterator[Span]:
        frame_seconds = self.model.acoustic.front_end.frame_seconds
        edges = [0, *sorted(edge for match in matches for edge in (match.start, match.end)), len(speech)]
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            frames = start + np.flatnonzero(speech[start:end])
            pauses = np.flatnonzero(np.diff(frames) * frame_seconds > _LONGEST_PAUSE_SECONDS)
            for stretch in np.split(frames, pauses + 1):
                if len(stretch) * frame_seconds >= LEAST_SPEECH_SECONDS:
                    yield self._span(int(stretch[0]), int(stretch[-1]) + 1)

    def _span(self, start: int, end: int, label: str = "") -> Span:
        frame_seconds = self.model.acoustic.front_end.frame_seconds
        return Span(round(start * frame_seconds, 3), round(end * frame_seconds, 3), label)
