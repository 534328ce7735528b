"""One recording through one graph: search, rescoring, confidence, slots and N-best."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.ctc.model import CtcModel
from nevisa_fst.features import Analysis, Features
from nevisa_fst.grammar import GARBAGE, Slots
from nevisa_fst.grammar.acceptor import ASIDE, UNWRITTEN
from nevisa_fst.graph import Graph, Mark
from nevisa_fst.graph.asides import with_asides
from nevisa_fst.graph.small_graphs import expander_for, phone_loop
from nevisa_fst.model import Model
from nevisa_fst.progress import track
from nevisa_fst.recognizer.joining import best_in_a_row
from nevisa_fst.recognizer.result import Alternative, Link, Rejection, Result, Word
from nevisa_fst.recognizer.spotting import spotted
from nevisa_fst.recognizer.unknown_words import spelled_out
from nevisa_fst.recognizer.verification import Verdict, verify
from nevisa_fst.search import BestPath, Lattice, SearchSettings, search
from nevisa_fst.search.confidence import Baseline, Evidence
from nevisa_fst.search.rescoring import rescored
from nevisa_fst.search.rivals import Contest, RivalSearch

_MARGIN_SECONDS = 0.5  # What is searched beyond the end points that the voice activity detector finds.
_LONGEST_SECONDS = 30  # Longer dictation is cut at pauses, since a lattice takes memory for every frame.
_SPELLED_ALIKE = 4  # So many sentences are tried for each alternative.
_FIRST_PASS_SAVING = 2  # A pass that only serves adaptation keeps so many times fewer tokens.


class Stretch(NamedTuple):
    """What the search made of some frames."""

    first_frame: int
    lattice: Lattice
    path: BestPath
    evidence: Evidence
    loop_score: float
    """The phone loop's log-likelihood, which the acoustic costs are relative to."""
    contest: Contest
    features: Features


@dataclass(frozen=True)
class Decoder:
    model: Model
    graph: Graph
    settings: SearchSettings
    prefer: Callable[[Lattice], Lattice] | None = None
    """What has the last word on a lattice's costs, such as a syntax."""

    def decode(
        self, analysis: Analysis, *, reject_below: float = 0.0, nbest: int = 0, lattice: bool = False
    ) -> Result:
        rejecting = self.graph.closed and reject_below > 0
        # When no sentence of the grammar comes near the sound, the widest search only finds one to reject.
        stretches = list(self.stretches(analysis, retries=1 if rejecting else 2))
        if not stretches:
            return Result()
        if self.graph.closed and not stretches[0].path.complete:
            spoken = stretches[0].evidence.has_speech
            return Result(rejected=True, rejection=Rejection("outside_grammar" if spoken else "no_speech"))

        words = tuple(word for stretch in stretches for word in self._words(stretch))
        result = Result(
            words,
            round(sum(word.confidence for word in words) / max(len(words), 1), 4),
            alternatives=self._alternatives(stretches, nbest),
            lattice=tuple(self._links(stretches)) if lattice else (),
        )
        if self.graph.matcher and (thresholds := self.graph.matcher.thresholds):
            return spotted(result, self.verdict(stretches[0]), thresholds, reject_below)
        return self.verdict(stretches[0]).applied(result, reject_below) if self.graph.closed else result

    def verdict(self, stretch: Stretch) -> Verdict:
        """For a complete path through a closed grammar."""
        return verify(stretch.evidence, stretch.contest, self.model.decoding.confidence)

    def stretches(self, analysis: Analysis, retries: int) -> Iterator[Stretch]:
        """Search the speech in a recording. Under a closed grammar that is one stretch, however long."""
        front_end = self.model.acoustic.front_end
        features, speech = analysis
        longest = len(speech) if self.graph.closed else round(_LONGEST_SECONDS / front_end.frame_seconds)
        spans = list(_spans(speech, 0, longest, round(_MARGIN_SECONDS / front_end.frame_seconds)))
        for span in track(spans, "long recording") if len(spans) > 1 else spans:
            yield self._search(span.start, features[span], speech[span], retries)

    def _search(
        self, first_frame: int, features: Features, speech: NDArray[np.bool_], retries: int
    ) -> Stretch:
        acoustic, baselines = self._acoustic, list[Baseline]()
        fillers, scale = acoustic.hmms.is_filler, self.model.decoding.grammar.lm_weight
        frame_seconds = acoustic.front_end.frame_seconds
        features, scorer = acoustic.for_utterance(features, partial(self._first_pass, features))

        def score(block: Features) -> Scores:
            scores = scorer(block)
            baselines.append(Baseline.of_scores(scores, self._phone_loop, fillers, scale))
            scores -= baselines[-1].loop[:, None]
            return scores

        trace = Mark.PHONE if self.graph.closed else Mark.WORD
        lattice = search(
            self.searched, features, self.settings, score=score, trace=trace, retries=retries
        ).lattice()
        if self.graph.rescoring:
            lattice = rescored(lattice, self.graph.rescoring, self.settings.lattice_beam)
        if self.prefer:
            lattice = self.prefer(lattice)
        path = lattice.path(next(lattice.sentences()))
        baseline = Baseline(*np.concatenate(baselines, axis=1)[:, -len(features) :])  # Of the last attempt.
        if not acoustic.hmms.describes_arcs:
            path = path.from_onsets(scorer(features) - baseline.loop[:, None], self.settings.lm_weight)
        evidence = Evidence(lattice, path, self.settings.lm_weight, baseline, speech, frame_seconds)
        rivals = self._rival_search if path.complete else None
        contest = rivals.contest(path, features, scorer, self.settings) if rivals else Contest()
        loop_score = float(baseline.loop.sum(dtype=float))
        return Stretch(first_frame, lattice, path, evidence, loop_score, contest, features)

    def _first_pass(self, features: Features) -> NDArray[np.intp]:
        settings = replace(
            self.settings, lattice_beam=0.0, max_active=max(1, self.settings.max_active // _FIRST_PASS_SAVING)
        )
        first = search(
            self.graph, features, settings, score=self.model.acoustic.score, trace=Mark.NONE, retries=0
        )
        return first.best_path().alignment[0].astype(np.intp)

    @cached_property
    def searched(self) -> Graph:
        """The graph with its asides. One that is composed lazily has them from the start."""
        rivals = None if self.graph.factors else self._rival_search
        return with_asides(self.graph, rivals.rivals.asides, rivals.expander) if rivals else self.graph

    @cached_property
    def _acoustic(self) -> Acoustics:
        acoustic = self.model.acoustic
        if isinstance(acoustic, CtcModel) and self.graph.closed and GARBAGE not in self.graph.words:
            return acoustic.under_grammar
        return acoustic

    @cached_property
    def _rival_search(self) -> RivalSearch | None:
        rivals, matcher, hmms = self.graph.rivals, self.graph.matcher, self.model.acoustic.hmms
        if not (matcher and rivals and rivals.phones() and rivals.phones() <= set(hmms.phones)):
            return None
        return RivalSearch(rivals, matcher, hmms, expander_for(hmms, self.model.decoding.graph))

    @cached_property
    def _phone_loop(self) -> Graph:
        return phone_loop(self.model.acoustic.hmms, self.model.decoding.graph)

    def _words(self, stretch: Stretch) -> Iterator[Word]:
        calibrations = self.model.decoding.confidence
        calibration = calibrations.grammar_word if self.graph.closed else calibrations.ngram_word
        path = spelled_out(stretch.path, stretch.features, self.model)
        words = timed_words(path, stretch.first_frame, self.model.acoustic.front_end.frame_seconds)
        for word, confidence in zip(words, calibration(stretch.evidence.words).tolist(), strict=True):
            yield replace(word, confidence=round(confidence, 4))

    def _slots(self, path: BestPath) -> Slots:
        matcher = self.graph.matcher
        return matcher.match(path.words).slots or {} if matcher and matcher.steps else {}

    def _alternatives(self, stretches: Sequence[Stretch], count: int) -> tuple[Alternative, ...]:
        return best_in_a_row((self._distinct(it, count) for it in stretches), self.settings.lm_weight, count)

    def _distinct(self, stretch: Stretch, count: int) -> list[Alternative]:
        """An unknown word may be written just as a known one is."""
        found: dict[str, Alternative] = {}
        for links in islice(stretch.lattice.sentences(), _SPELLED_ALIKE * count):
            alternative = self._alternative(stretch.lattice.path(links), stretch)
            found.setdefault(alternative.text, alternative)
            if len(found) == count:
                break
        return list(found.values())

    def _alternative(self, path: BestPath, stretch: Stretch) -> Alternative:
        path, acoustic_cost = spelled_out(path, stretch.features, self.model), float(path.acoustic[-1])
        return Alternative(
            " ".join(word for word in path.words if word not in UNWRITTEN),
            stretch.loop_score - self.settings.lm_weight * acoustic_cost,
            acoustic_cost - path.cost,
            self._slots(path),
            timed_words(path, stretch.first_frame, self.model.acoustic.front_end.frame_seconds),
            self.settings.lm_weight,
        )

    def _links(self, stretches: Sequence[Stretch]) -> Iterator[Link]:
        """The lattices one after another. What all paths of one share is put on its last links."""
        weight, words, offset = (
            self.settings.lm_weight,
            ("", *(it * (it != ASIDE) for it in self.searched.words)),
            0,
        )
        for _, lattice, _, _, loop_score, *_ in stretches:
            last = len(lattice.nodes) - 1
            for source, target, cost, acoustic, _ in lattice.links.tolist():
                if target == last:
                    cost, acoustic = cost + lattice.origin.cost, acoustic + float(lattice.origin.acoustic[-1])
                score = loop_score * (target == last) - weight * acoustic
                yield Link(
                    offset + source,
                    offset + target,
                    words[lattice.nodes["word"][target]],
                    score,
                    acoustic - cost,
                )
            offset += last


def timed_words(path: BestPath, first_frame: int, frame_seconds: float) -> tuple[Word, ...]:
    """Without garbage and asides, and without confidence."""

    def seconds(frame: int) -> float:
        return round((first_frame + frame) * frame_seconds, 3)

    spoken = (timed for timed in path.timed_words if timed.word not in UNWRITTEN)
    return tuple(Word(word, seconds(start), seconds(end), 0.0) for word, start, end in spoken)


def _spans(speech: NDArray[np.bool_], offset: int, longest: int, margin: int) -> Iterator[slice]:
    """The speech with its margins, in spans of at most `longest` frames, cut in the longest pauses."""
    if not len(spoken := np.flatnonzero(speech)):
        return
    first, end = max(0, int(spoken[0]) - margin), min(len(speech), int(spoken[-1]) + 1 + margin)
    if end - first <= longest:
        yield slice(offset + first, offset + end)
        return
    middles = (spoken[1:] + spoken[:-1] + 1) // 2
    # Among pauses of one length, prefer the central one, so that the recursion stays shallow.
    cut = int(middles[np.argmax(np.diff(spoken) * np.minimum(middles - first, end - middles) ** 0.25)])
    yield from _spans(speech[:cut], offset, longest, margin)
    yield from _spans(speech[cut:], offset + cut, longest, margin)
