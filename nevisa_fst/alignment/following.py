"""Following a reader through the text, one window of frames after another."""

from dataclasses import dataclass
from itertools import pairwise

from nevisa_fst.alignment.hearing import LEAST_SPEECH_SECONDS, Frames
from nevisa_fst.alignment.locating import Index
from nevisa_fst.alignment.matching import Match, Matcher, Run
from nevisa_fst.alignment.script import Script
from nevisa_fst.alignment.settings import AlignmentSettings
from nevisa_fst.model import Model

_OVERLAP_SECONDS = 4.0  # The end of a window is left to the next, and the cut is within as much before that.
_SPARE_PHONES = 150  # A window's text has twice the phones that were heard, and these.
_LOST_SECONDS = 1.5  # So much speech without text is looked for in the rest of the text.
_CLOSE_TOKENS, _CLOSE_SECONDS = 12, 4.0  # The most text and speech between two runs of one passage.


@dataclass
class _Passage:
    """Runs that follow each other closely, and so vouch for each other."""

    next_place: int
    end: int
    gain: float
    runs: list[Run]


class Follower:
    def __init__(self, model: Model, script: Script, settings: AlignmentSettings) -> None:
        self._script, self._settings = script, settings
        self._frame_seconds = model.acoustic.front_end.frame_seconds
        self._matcher, self._index = Matcher(model, script, settings), Index(script, model.acoustic.hmms)
        self._next_place, self._on_track = 0, False
        self.matches: dict[int, Match] = {}
        """By the place of the token. One that is read twice keeps its later reading."""

    def advance(self, window: Frames, *, last: bool) -> Frames:
        """Settle what is said in a window, and return the frames at its end that must be seen again."""
        places = self._index.following(self._next_place, 2 * int(window.onsets.sum()) + _SPARE_PHONES)
        expected = self._believed(window, places, self._on_track)
        elsewhere = self._relocated(window, expected)
        cut = window.end if last else self._cut(window, _in_time(expected + elsewhere))
        expected, elsewhere = (
            [match for match in found if match.end <= cut] for found in (expected, elsewhere)
        )
        for match in [*(match for match in elsewhere if match.place not in self.matches), *expected]:
            self.matches[match.place] = match
            self._index.take(match.place)
        # A sentence from elsewhere may be a quotation or a refrain, so it moves us only if nothing else does.
        if leading := expected or elsewhere:
            self._next_place = leading[-1].place + 1
        self._on_track = bool(leading) and self._speech(window, leading[-1].end, cut) < _CLOSE_SECONDS
        return window.between(cut, window.end)

    def _believed(self, frames: Frames, places: range, on_track: bool) -> list[Match]:
        """The matches in passages of enough gain. `on_track` means that one has led up to `places`."""
        settings = self._settings
        passages = [_Passage(places.start, frames.first, settings.passage_gain, [])] if on_track else []
        for found in self._matcher.runs(frames, places):
            run = self._in_turn(found, passages[-1].next_place if passages else places.start, places)
            gain = sum(match.gain for match in run)
            passage = next((passage for passage in passages[::-1] if self._leads(passage, run, frames)), None)
            if gain > 0 and self._is_everything(run, frames):
                return run
            if gain < (0 if passage and self._resumes(passage, run, frames) else settings.run_gain):
                continue
            if passage is None:
                passages.append(passage := _Passage(0, 0, 0.0, []))
            passage.next_place, passage.end = run[-1].place + 1, run[-1].end
            passage.gain += max(0.0, gain - settings.run_gain)
            passage.runs.append(run)
        believed = (passage for passage in passages if passage.gain >= settings.passage_gain)
        return _in_time([match for passage in believed for run in passage.runs for match in run])

    def _leads(self, passage: _Passage, run: Run, frames: Frames) -> bool:
        skipped = run[0].place - passage.next_place
        return (
            0 <= skipped <= _CLOSE_TOKENS and self._speech(frames, passage.end, run[0].start) < _CLOSE_SECONDS
        )

    def _resumes(self, passage: _Passage, run: Run, frames: Frames) -> bool:
        """Whether it goes on where the passage ended: in the text, or as a whole phrase in the speech."""
        whole = self._script.has_edge(run[0].place) and self._script.has_edge(run[-1].place + 1)
        at_once = self._speech(frames, passage.end, run[0].start) < LEAST_SPEECH_SECONDS
        return passage.next_place == run[0].place or (whole and at_once)

    def _is_everything(self, run: Run, frames: Frames) -> bool:
        """Whether it is all of the text and most of the speech. A short one can gain no more than that."""
        share = frames.between(run[0].start, run[-1].end).speech.sum() / frames.speech.sum()
        return len(run) == len(self._script.tokens) and bool(share > 0.5)

    def _in_turn(self, run: Run, next_place: int, places: range) -> Run:
        """The search cannot tell equal words apart, so a run that steps back moves to their next copy."""
        if run[0].place < next_place:
            tokens = self._script.tokens
            for first in range(next_place, places.stop - len(run) + 1):
                if all(match.reading in tokens[place].readings for place, match in enumerate(run, first)):
                    return [match._replace(place=place) for place, match in enumerate(run, first)]
        return run

    def _relocated(self, frames: Frames, known: list[Match]) -> list[Match]:
        """Matches from anywhere in the text, for the speech between those that are known."""
        found = []
        edges = [frames.first, *(edge for match in known for edge in (match.start, match.end)), frames.end]
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            gap = frames.between(start, end)
            if self._speech(frames, start, end) < _LOST_SECONDS or not gap.onsets.any():
                continue
            places = self._index.locate(gap, self._next_place)
            if places and (matches := self._believed(gap, places, on_track=False)):
                found += matches + self._relocated(gap, matches)
        return _in_time(found)

    def _cut(self, window: Frames, matches: list[Match]) -> int:
        """A frame near the end of the window that is inside no word: the middle of the longest gap."""
        overlap = round(_OVERLAP_SECONDS / self._frame_seconds)
        earliest, latest = window.end - 2 * overlap, window.end - overlap
        spans = [(window.first, window.first), *((m.start, m.end) for m in matches), (window.end, window.end)]
        gaps = ((max(end, earliest), min(start, latest)) for (_, end), (start, _) in pairwise(spans))
        start, end = max(gaps, key=lambda gap: gap[1] - gap[0])
        return (start + end) // 2 if start <= end else latest

    def _speech(self, frames: Frames, start: int, end: int) -> float:
        return int(frames.between(start, end).speech.sum()) * self._frame_seconds


def _in_time(matches: list[Match]) -> list[Match]:
    return sorted(matches, key=lambda match: match.start)
