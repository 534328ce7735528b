"""How likely a word or a sentence is to be right.

A posterior only compares what the grammar allows. So the evidence also has the *fit*: how much worse the
path explains the sound than a free loop of phones does, which is what gives away speech outside the grammar.
"""

from dataclasses import astuple, dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.grammar import GARBAGE
from nevisa_fst.graph import MARK_MASK, Graph, Mark
from nevisa_fst.search.lattice import Lattice
from nevisa_fst.search.paths import BestPath
from nevisa_fst.search.phone_loop import follow_loop

_RIVALS = 8
_SUREST = 0.998  # A lattice is pruned, so a posterior near one says no more than this.
_MOST_SURPRISE = 7.0  # One in a thousand. Beyond that it is a long sentence's, which its fit makes up for.
_MOST_PRESENCE = 1.5  # Past this it is plainly speech, which does not make it the right speech.
_MOST_CONTRAST = 60  # Above any in speech. Where sounds are more distinct still, a misfit counts in full.
_SPARE_SECONDS = 0.2  # A fit is shrunk as if it had this much more sound that fits perfectly.
_MOST_CHATTER = 0.5  # Of log-likelihood a frame. More than this is the speaker's own voice in the pauses.


@dataclass(frozen=True)
class Calibration:
    """The weights of a logistic regression on the columns of `Evidence`."""

    bias: float = 0.0
    posterior: float = 1.0
    word_fit: float = 0.0
    sentence_fit: float = 0.0
    length: float = 0.0
    unevenness: float = 0.0
    surprise: float = 0.0
    presence: float = 0.0

    def __call__(self, evidence: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(0.5 + 0.5 * np.tanh(0.5 * (evidence @ astuple(self))))


class Evidence(NamedTuple):
    """Columns in the order of `Calibration`.

    A forced sentence also shows in its phones, some squeezed and some stretched: `unevenness` is the spread
    of their log durations. `surprise` is the sentence's cost in the grammar, since among more sentences one
    is likelier to fit by chance. `presence` is how much better the words fit than silence and noise do.
    """

    words: NDArray[np.float64]
    """A row for each of the path's words that is not garbage."""
    sentence: NDArray[np.float64]
    """Only a closed grammar's sentence has any."""


class Baseline(NamedTuple):
    """What each frame's scores are judged against."""

    loop: NDArray[np.float32]
    """The log-likelihood on the best path through the phone loop."""
    contrast: NDArray[np.float32]
    """How far a typical senone falls behind that.

    Noise and strange microphones blur all differences between senones, so fits are measured in this unit.
    """
    filler: NDArray[np.float32]
    """The best filler's log-likelihood, less the loop's."""

    @classmethod
    def of_scores(
        cls, scores: Scores, loop: Graph, fillers: NDArray[np.bool_], lm_weight: float
    ) -> "Baseline":
        senones, _ = follow_loop(loop, scores, lm_weight)
        best = scores[np.arange(len(scores)), senones] if len(senones) else scores.max(axis=1)
        ranked = np.sort(scores[:, ::4], axis=1)  # Several times as fast as np.median.
        return cls(best, best - ranked[:, ranked.shape[1] // 2], scores[:, fillers].max(axis=1) - best)


def weigh(
    lattice: Lattice,
    path: BestPath,
    lm_weight: float,
    baseline: Baseline,
    speech: NDArray[np.bool_],
    frame_seconds: float,
) -> Evidence:
    """The evidence for the best path of a search whose scores had `baseline.loop` taken off."""
    timed, spare = path.timed_words, _SPARE_SECONDS / frame_seconds
    spoken = np.array([word != GARBAGE for word, _, _ in timed], bool)
    spans = np.array([span for _, *span in timed], int).reshape(-1, 2)[spoken]
    frames, ratios = spans[:, 1] - spans[:, 0], -lm_weight * path.word_acoustic_costs
    # Speech that the grammar has no words for ends up in the pauses, so they count, but only against it.
    pauses = min(0.0, -lm_weight * path.acoustic[-1] - ratios.sum())
    ratios, scale = ratios[spoken], 10 / np.clip(baseline.contrast[speech].mean(), 1, _MOST_CONTRAST)
    fit = scale * (ratios.sum() + pauses) / (frames.sum() + spare)
    # A mean over n frames is as sure as the root of n.
    lengths, length = np.sqrt(frames * frame_seconds), np.sqrt(frames.sum() * frame_seconds)
    word_fits = scale * lengths * ratios / (frames + spare)
    posteriors = _log_odds(lattice.word_posteriors(path)[spoken])
    if not lattice.graph.closed:
        words = np.column_stack(np.broadcast_arrays(1, posteriors, word_fits, fit, lengths, 0, 0, 0))
        return Evidence(words, np.zeros(words.shape[1]))

    costs = np.array([lattice.links["cost"][links].sum() for links in islice(lattice.sentences(), _RIVALS)])
    unevenness, surprise = _signs_of_force(path, spoken)
    over_fillers = ratios.sum() - sum(baseline.filler[start:end].sum() for start, end in spans)
    presence = np.clip(scale * over_fillers / (frames.sum() + spare), -_MOST_PRESENCE, _MOST_PRESENCE)
    fit += scale * _chatter(path, baseline, spare) * frames.sum() / (frames.sum() + spare)
    whole = [fit * length, length, unevenness * length, surprise, presence * length]
    sentence = np.array([1, _log_odds(1 / np.exp(costs[0] - costs).sum()), 0, *whole])
    return Evidence(np.column_stack(np.broadcast_arrays(1, posteriors, word_fits, *whole)), sentence)


def _chatter(path: BestPath, baseline: Baseline, least_frames: float) -> float:
    """What the loop gains in a typical frame of the pauses, by following voices in the background.

    It gains that behind the words too, which is no fault of theirs.
    """
    paused = np.ones(len(baseline.filler), bool)
    for _, start, end in path.timed_words:
        paused[start:end] = False
    if paused.sum() < least_frames:
        return 0.0
    return float(np.clip(-np.median(baseline.filler[paused]), 0, _MOST_CHATTER))


def _signs_of_force(path: BestPath, spoken: NDArray[np.bool_]) -> tuple[float, float]:
    """Unevenness and surprise, from a search that traced the phones."""
    if not spoken.any():
        return 0.0, 0.0
    marks = path.arcs["event"] & MARK_MASK
    durations = np.diff(path.consumed[marks > 0], append=path.frames + 1)
    marks = marks[marks > 0]
    counted = (marks != Mark.FILLER) & np.append(spoken, False)[np.cumsum(marks == Mark.WORD).clip(1) - 1]
    cost = path.graph.matcher.match(path.words).cost if path.graph.matcher else 0.0
    return float(np.log(durations[counted]).std()), min(cost, _MOST_SURPRISE)


def _log_odds(probability: NDArray[np.float64]) -> NDArray[np.float64]:
    probability = np.clip(probability, 1 - _SUREST, _SUREST)
    return np.log(probability / (1 - probability))
