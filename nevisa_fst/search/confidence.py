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
from nevisa_fst.search.decoder import Search, SearchSettings
from nevisa_fst.search.lattice import Lattice
from nevisa_fst.search.paths import BestPath

_LOOP_SEARCH = SearchSettings(beam=6.0, max_active=60, min_active=0)
_RIVALS = 8
_SUREST = 0.998  # A lattice is pruned, so a posterior near one says no more than this.
_MOST_SURPRISE = 7.0  # One in a thousand. Beyond that it is a long sentence's, which its fit makes up for.
_SPARE_FRAMES = 20  # A fit is shrunk as if it had this many more frames that fit perfectly.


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

    def __call__(self, evidence: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(0.5 + 0.5 * np.tanh(0.5 * (evidence @ astuple(self))))


class Evidence(NamedTuple):
    """Columns in the order of `Calibration`.

    A forced sentence also shows in its phones, some squeezed and some stretched: `unevenness` is the spread
    of their log durations. `surprise` is the sentence's cost in the grammar, since among more sentences one
    is likelier to fit by chance.
    """

    words: NDArray[np.float64]
    """A row for each of the path's words that is not garbage."""
    sentence: NDArray[np.float64]


def phone_loop_scores(loop: Graph, scores: Scores) -> NDArray[np.float32]:
    """The log-likelihood of each frame on the best path through the phone loop."""
    search = Search(loop, _LOOP_SEARCH, trace=Mark.NONE)
    search.advance(scores)
    senones, _ = search.best_path().alignment
    return np.asarray(scores[np.arange(len(scores)), senones] if len(senones) else scores.max(axis=1))


def contrasts(relative: Scores) -> NDArray[np.float32]:
    """How far a typical senone falls behind the phone loop in each frame.

    Noise and strange microphones blur all differences between senones, so fits are measured in this unit.
    """
    ranked = np.sort(relative[:, ::4], axis=1)  # Several times as fast as np.median.
    return np.asarray(-ranked[:, ranked.shape[1] // 2])


def weigh(lattice: Lattice, path: BestPath, lm_weight: float, contrast: float) -> Evidence:
    """The evidence for the best path of a search whose scores had `phone_loop_scores` taken off."""
    timed = path.timed_words
    spoken = np.array([word != GARBAGE for word, _, _ in timed], bool)
    frames = np.array([end - start for _, start, end in timed], int)[spoken]
    scale = -10 * lm_weight / max(contrast, 1.0)
    ratios = scale * path.word_acoustic_costs
    # Pauses count too, since speech that the grammar has no words for ends up in them.
    fit = (scale * path.acoustic[-1] - ratios[~spoken].sum()) / (frames.sum() + _SPARE_FRAMES)
    # A mean over n frames is as sure as the root of n.
    lengths, length = np.sqrt(frames) / 10, np.sqrt(frames.sum()) / 10
    word_fits = lengths * ratios[spoken] / (frames + _SPARE_FRAMES)
    unevenness, surprise = _signs_of_force(path, spoken)
    posteriors = _log_odds(lattice.word_posteriors(path)[spoken])
    words = np.broadcast_arrays(1, posteriors, word_fits, fit, lengths, unevenness, surprise)

    rivals = islice(lattice.sentences(), _RIVALS if lattice.graph.closed else 1)
    costs = np.array([lattice.links["cost"][links].sum() for links in rivals])
    posterior = _log_odds(1 / np.exp(costs[0] - costs).sum())
    sentence = [1, posterior, 0, fit * length, length, unevenness * length, surprise]
    return Evidence(np.column_stack(words), np.array(sentence))


def _signs_of_force(path: BestPath, spoken: NDArray[np.bool_]) -> tuple[float, float]:
    """Unevenness and surprise, which only a closed grammar has. Its search traces the phones."""
    if not (path.graph.closed and spoken.any()):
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
