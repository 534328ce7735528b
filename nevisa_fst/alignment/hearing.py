"""A recording block by block: each frame's scores, and what a free loop of phones makes of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.alignment.settings import AlignmentSettings
from nevisa_fst.audio import Audio
from nevisa_fst.features import Analysis
from nevisa_fst.graph import MARK_MASK
from nevisa_fst.graph.small_graphs import phone_loop
from nevisa_fst.model import Model
from nevisa_fst.search.phone_loop import follow_loop

BLOCK_SECONDS = 24.0
LEAST_SPEECH_SECONDS = 0.25  # Less than this between words is a breath or a click.
_SECONDS_BEFORE, _SECONDS_AFTER = 0.6, 0.5  # A network's context, beyond that of the front end.


@dataclass(frozen=True)
class Frames:
    """Consecutive frames. They are sliced by their numbers in the recording."""

    first: int
    gains: Scores
    """Frames × (senones + 1): how much less each senone costs than the loop. The last is the loop's zero."""
    onsets: NDArray[np.bool_]
    """Where the loop begins a phone that is no filler."""
    speech: NDArray[np.bool_]
    """Where it is in such a phone, and the voice activity detector agrees."""

    @property
    def end(self) -> int:
        return self.first + len(self.gains)

    def between(self, start: int, end: int) -> "Frames":
        rows = slice(start - self.first, end - self.first)
        return Frames(start, self.gains[rows], self.onsets[rows], self.speech[rows])

    def __add__(self, later: "Frames") -> "Frames":
        return Frames(
            self.first,
            np.concatenate([self.gains, later.gains]),
            np.concatenate([self.onsets, later.onsets]),
            np.concatenate([self.speech, later.speech]),
        )


class Ear:
    def __init__(self, model: Model, settings: AlignmentSettings) -> None:
        self._acoustic, self._phone_cost = model.acoustic, settings.phone_cost
        self._lm_weight = model.decoding.grammar.lm_weight
        self._loop = phone_loop(model.acoustic.hmms, model.decoding.graph)
        self._fillers = model.acoustic.hmms.is_filler
        arcs = self._loop.arcs
        arcs["cost"] += settings.onset_cost * (
            (arcs["event"] & MARK_MASK > 0) & ~self._fillers[arcs["senone"]]
        )

    def listen(self, blocks: Iterable[Audio]) -> Iterator[tuple[Frames, float | None]]:
        """The frames of each block. With the last comes the length of the recording in seconds."""
        frame_seconds = self._acoustic.front_end.frame_seconds
        past, future = self._acoustic.front_end.context_seconds
        size, before = round(BLOCK_SECONDS / frame_seconds), round((past + _SECONDS_BEFORE) / frame_seconds)
        after = min(future + _SECONDS_AFTER, BLOCK_SECONDS / 2) / frame_seconds
        held, dropped, first, rate = np.empty(0, np.float32), 0, 0, 1

        def analysed(count: int | None, samples: int | None) -> Frames:
            features, speech = self._acoustic.analyse(Audio(held[:samples], rate))
            own = slice(lead := min(first, before), count and lead + count)
            return self._frames(first, Analysis(features[own], speech[own]))

        def place(frame: float) -> int:
            return round(frame * frame_seconds * rate) - dropped

        for block in blocks:
            held, rate = np.concatenate([held, block.samples]), block.rate
            # Half a block is left for the last, since a front end normalises a short one badly.
            while len(held) > place(first + 1.5 * size):
                yield analysed(size, place(first + size + after)), None
                first += size
                held, dropped = held[place(first - before) :], dropped + place(first - before)
        yield analysed(None, None), (dropped + len(held)) / rate

    def _frames(self, first: int, analysis: Analysis) -> Frames:
        features, speech = analysis
        gains = np.zeros((len(features), len(self._fillers) + 1), np.float32)
        if not len(features):
            return Frames(first, gains, speech, speech)
        scores = gains[:, :-1]
        np.divide(self._acoustic.score(features), self._lm_weight, out=scores)
        senones, marks = follow_loop(self._loop, scores, lm_weight=1.0)
        in_phone, phone = ~self._fillers[senones], np.cumsum(marks > 0)
        toll = in_phone * self._phone_cost / np.bincount(phone)[phone]
        scores -= (scores[np.arange(len(scores)), senones] - toll)[:, None].astype(np.float32)
        # A pause costs the text no more than it costs the loop, however long and whatever its noise.
        scores[np.ix_(~in_phone, self._fillers)] = 0
        return Frames(first, gains, in_phone & (marks > 0), in_phone & speech)
