"""How likely a word or a sentence is to be right.

A posterior only compares what the grammar allows. So the evidence also has the *fit*: how much worse the
path explains the sound than a free loop of phones does, which is what gives away speech outside the grammar.
"""

import math
from collections.abc import Collection
from dataclasses import astuple, dataclass, fields
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.grammar import GARBAGE, Slots
from nevisa_fst.grammar.acceptor import UNWRITTEN
from nevisa_fst.graph import MARK_MASK, Graph, Mark
from nevisa_fst.search.lattice import Lattice
from nevisa_fst.search.paths import BestPath
from nevisa_fst.search.phone_loop import follow_loop

_SENTENCES, _NEGLIGIBLE = 12, 6.5  # How many are compared, and the extra cost past which one is not.
_SUREST = 0.998  # A lattice is pruned, so a posterior near one says no more than this.
_MOST_SURPRISE = 7.0  # One in a thousand. Beyond that it is a long sentence's, which its fit makes up for.
_MOST_PRESENCE = 1.5  # Past this it is plainly speech, which does not make it the right speech.
_MOST_CONTRAST = 60  # Above any in speech. Where sounds are more distinct still, a misfit counts in full.
_SPARE_SECONDS = 0.2  # A fit is shrunk as if it had this much more sound that fits perfectly.
_ALLOWANCE, _PHONE_ALLOWANCE = (
    0.5 / 0.03,
    1.3,
)  # How far right phones fall behind the loop: a second, and each.
_BLUR_OF_SPEECH, _MURK_SCALE = 1.75, 5.0  # Hardly any speech has more blur, in noise or on the telephone.
_SQUEEZED_SECONDS, _SQUEEZING = 0.035, 2.0
_LEAST_SPEECH_SECONDS, _UNLIKE_A_FILLER = 0.15, -2.0
_MOST_CHATTER = 0.5  # Of log-likelihood a frame. More than this is the speaker's own voice in the pauses.


@dataclass(frozen=True)
class Calibration:
    """The weights of a logistic regression. `Evidence` says what each is the weight of."""

    bias: float = 0.0
    posterior: float = 1.0
    word_fit: float = 0.0
    sentence_fit: float = 0.0
    length: float = 0.0
    unevenness: float = 0.0
    surprise: float = 0.0
    presence: float = 0.0
    shortfall: float = 0.0
    phones: float = 0.0
    garbage: float = 0.0
    squeezed: float = 0.0
    worst_word: float = 0.0
    blur: float = 0.0
    chatter: float = 0.0
    murk: float = 0.0

    def __call__(self, evidence: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(0.5 + 0.5 * np.tanh(0.5 * (evidence @ astuple(self))))

    @classmethod
    def columns(cls, **values: ArrayLike) -> NDArray[np.float64]:
        """Evidence in the order of the weights: one row, or one for each item of the arrays given."""
        given = (({"bias": 1.0} | values).get(it.name, 0.0) for it in fields(cls))
        return np.stack(np.broadcast_arrays(*given), axis=-1, dtype=float)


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


class Candidate(NamedTuple):
    """One of the best sentences of a closed grammar."""

    words: list[str]
    slots: Slots
    posterior: float


class _Segments(NamedTuple):
    """The phones and pauses of a path that was traced by its phones."""

    frames: NDArray[np.intp]
    ratios: NDArray[np.float64]
    """Their log-likelihoods less the loop's."""
    word: NDArray[np.intp]
    """Which of the written words each belongs to, or -1."""
    in_garbage: NDArray[np.bool_]
    pause: NDArray[np.bool_]


@dataclass(frozen=True)
class Evidence:
    """For the best path of a search whose scores had `baseline.loop` taken off."""

    lattice: Lattice
    path: BestPath
    lm_weight: float
    baseline: Baseline
    speech: NDArray[np.bool_]
    frame_seconds: float

    @cached_property
    def words(self) -> NDArray[np.float64]:
        """A row for each written word."""
        frames = self._spans[:, 1] - self._spans[:, 0]
        lengths = np.sqrt(frames * self.frame_seconds)  # A mean over n frames is as sure as the root of n.
        own = {
            "posterior": log_odds(self.lattice.word_posteriors(self.path)[self._written]),
            "word_fit": self._scale * lengths * self._ratios[self._written] / (frames + self._spare),
        }
        if self.lattice.graph.closed:
            return Calibration.columns(**self._whole | own)
        return Calibration.columns(**own, sentence_fit=self._fit, length=lengths)

    def sentence(self, posterior: float, without: Collection[int] = ()) -> NDArray[np.float64]:
        """The row of a closed grammar's sentence, or of what is left without some of its written words."""
        own = self._weakest(without) if without else {}
        return Calibration.columns(**self._whole | own, posterior=log_odds(np.array(posterior)))

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The best first."""
        lattice, matcher = self.lattice, self.lattice.graph.matcher
        sentences = list(islice(lattice.sentences(), _SENTENCES))
        costs = np.array([lattice.links["cost"][links].sum() for links in sentences], float)
        costs = costs[costs < costs[0] + _NEGLIGIBLE]
        posteriors = np.exp(costs[0] - costs) / np.exp(costs[0] - costs).sum()
        return [
            Candidate(
                lattice.words(links),
                matcher.match(lattice.path(links).words).slots or {} if matcher and matcher.steps else {},
                posterior,
            )
            for links, posterior in zip(sentences, posteriors.tolist(), strict=False)
        ]

    @property
    def has_speech(self) -> bool:
        """Whether the phone loop heard any."""
        return bool(
            np.sum(self.baseline.filler < _UNLIKE_A_FILLER) * self.frame_seconds > _LEAST_SPEECH_SECONDS
        )

    @cached_property
    def _whole(self) -> dict[str, float]:
        """What every word of a closed grammar's sentence shares.

        A forced sentence also shows in its phones, some squeezed and some stretched: `unevenness` is the
        spread of their log durations. `surprise` is the sentence's cost in the grammar, since among more
        sentences one is likelier to fit by chance. `presence` is how much better the words fit than silence
        and noise do. `blur` is how little the senones differ, `murk` what is more of that than
        speech has, and `garbage` how long the speech is in which
        a keyword was sought.
        """
        segments, matcher = self._segments, self.path.graph.matcher
        durations = segments.frames[segments.word >= 0]
        frames = int(durations.sum())
        length, share = math.sqrt(frames * self.frame_seconds), 1 / (frames + self._spare)
        fillers = sum(self.baseline.filler[start:end].sum() for start, end in self._spans)
        presence = self._scale * share * (self._ratios[self._written].sum() - fillers)
        return {
            "sentence_fit": (self._fit + self._scale * self._chatter * frames * share) * length,
            "length": length,
            "unevenness": float(np.log(durations).std()) * length if frames else 0.0,
            "surprise": min(matcher.match(self.path.words).cost, _MOST_SURPRISE)
            if matcher and frames
            else 0.0,
            "presence": float(np.clip(presence, -_MOST_PRESENCE, _MOST_PRESENCE)) * length,
            "phones": math.log1p(len(durations)) * bool(segments.in_garbage.any()),
            "squeezed": float(np.mean(self._squeezed[segments.word >= 0])) if frames else 0.0,
            "blur": math.log(self._scale),
            "murk": _MURK_SCALE * max(math.log(self._scale) - _BLUR_OF_SPEECH, 0.0),
            "chatter": self._chatter,
            "garbage": math.log1p(segments.frames[segments.in_garbage].sum() * self.frame_seconds),
        } | self._weakest(())

    def _weakest(self, without: Collection[int]) -> dict[str, float]:
        """`worst_word` is the root of the most by which a word's phones fall behind the loop, on average."""
        segments = self._segments
        own = (segments.word >= 0) & ~np.isin(segments.word, list(without))
        losses = np.bincount(segments.word[own], -segments.ratios[own] / self.lm_weight)
        worst = np.max(losses / (1 + np.bincount(segments.word[own])), initial=0.0)
        return {"shortfall": self.shortfall(without), "worst_word": math.sqrt(worst)}

    def shortfall(self, without: Collection[int] = ()) -> float:
        """The root of the most by which any run of phones and pauses falls behind the loop.

        Each has an allowance. A word that was not said can hide by being squeezed, so that counts too.
        """
        segments = self._segments
        behind = -segments.ratios / self.lm_weight - _ALLOWANCE * self.frame_seconds * segments.frames
        in_pause = behind - self._chatter / self.lm_weight * segments.frames
        in_phone = behind + _SQUEEZING * self._squeezed - _PHONE_ALLOWANCE
        counted = ~np.isin(segments.word, list(without)) & ~segments.in_garbage
        sums = np.cumsum(
            [0, *np.where(counted, np.where(segments.pause, in_pause, in_phone), -_PHONE_ALLOWANCE)]
        )
        return math.sqrt(np.max(sums - np.minimum.accumulate(sums)))

    @property
    def _squeezed(self) -> NDArray[np.bool_]:
        return self._segments.frames * self.frame_seconds < _SQUEEZED_SECONDS

    @cached_property
    def _segments(self) -> _Segments:
        path = self.path
        marks = path.arcs["event"] & MARK_MASK
        begins = np.flatnonzero(marks)
        pause, word = marks[begins] == Mark.FILLER, np.cumsum(marks[begins] == Mark.WORD) - 1
        places = np.append(np.where(self._written, np.cumsum(self._written) - 1, -1), -1)
        garbage = np.array([*(it == GARBAGE for it in path.words), False])
        word = np.where(pause | (word >= len(self._written)), -1, word)
        return _Segments(
            np.diff(path.consumed[begins], append=path.frames + 1),
            -self.lm_weight * np.diff(path.acoustic[begins], append=path.acoustic[-1]).astype(float),
            places[word],
            garbage[word],
            pause,
        )

    @cached_property
    def _written(self) -> NDArray[np.bool_]:
        return np.array([word not in UNWRITTEN for word, _, _ in self.path.timed_words], bool)

    @cached_property
    def _spans(self) -> NDArray[np.intp]:
        return np.array([span for _, *span in self.path.timed_words], np.intp).reshape(-1, 2)[self._written]

    @cached_property
    def _ratios(self) -> NDArray[np.floating]:
        return -self.lm_weight * self.path.word_acoustic_costs

    @cached_property
    def _scale(self) -> float:
        return float(10 / np.clip(self.baseline.contrast[self.speech].mean(), 1, _MOST_CONTRAST))

    @property
    def _spare(self) -> float:
        return _SPARE_SECONDS / self.frame_seconds

    @cached_property
    def _fit(self) -> float:
        """Speech that the grammar lacks ends up in the pauses, so they count, but only against it."""
        pauses = min(0.0, -self.lm_weight * self.path.acoustic[-1] - self._ratios.sum())
        frames = np.diff(self._spans).sum()
        return float(self._scale * (self._ratios[self._written].sum() + pauses) / (frames + self._spare))

    @cached_property
    def _chatter(self) -> float:
        """What the loop gains in a typical frame of the pauses, by following voices in the background.

        It gains that behind the words too, which is no fault of theirs.
        """
        paused = np.ones(len(self.baseline.filler), bool)
        for _, start, end in self.path.timed_words:
            paused[start:end] = False
        if paused.sum() < self._spare:
            return 0.0
        return float(np.clip(-np.median(self.baseline.filler[paused]), 0, _MOST_CHATTER))


def log_odds(probability: NDArray[np.float64]) -> NDArray[np.float64]:
    probability = np.clip(probability, 1 - _SUREST, _SUREST)
    return np.log(probability / (1 - probability))
