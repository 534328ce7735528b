"""Whether to believe a closed grammar's sentence, how far to believe each slot, and why not."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import NamedTuple

from nevisa_fst.model import Confidence
from nevisa_fst.recognizer.result import Rejection, Result
from nevisa_fst.search.confidence import Calibration, Candidate, Evidence
from nevisa_fst.search.rivals import WIDEST_MARGIN, Contest

_HOPELESS = 0.002


class Factors(NamedTuple):
    """The probabilities that `Confidence` names. The least of them is the reason for a rejection."""

    speech: float
    sentence: float
    choice: float
    rival: float

    @property
    def confidence(self) -> float:
        return math.prod(self)


@dataclass(frozen=True)
class Verdict:
    whole: Factors
    slots: dict[str, Factors]
    sources: dict[str, set[int]]
    candidates: list[Candidate]
    contest: Contest

    @property
    def confidence(self) -> float:
        return min(it.confidence for it in (self.whole, *self.slots.values()))

    def applied(self, result: Result, reject_below: float) -> Result:
        """`result` has the sentence's words. It is never surer than a slot, nor a slot than its words."""
        confidence = round(self.confidence, 4) if result.words else 0.0
        slots = {name: round(it.confidence, 4) for name, it in self.slots.items()}
        if reject_below and (confidence < reject_below or not result.words):
            why = self._rejection(reject_below) if result.words else Rejection("outside_grammar")
            told = slots if why.reason == "unsure_slot" else {}
            return replace(
                result, words=(), confidence=confidence, rejected=True, rejection=why, slot_confidence=told
            )
        least = [0.0 if slots else confidence] * len(result.words)
        for name, places in self.sources.items():
            for place in places:
                least[place] = max(least[place], slots[name])
        words = (
            replace(it, confidence=max(it.confidence, own))
            for it, own in zip(result.words, least, strict=True)
        )
        return replace(
            result,
            words=tuple(words),
            confidence=confidence,
            slots=self.candidates[0].slots,
            slot_confidence=slots,
        )

    def _rejection(self, reject_below: float) -> Rejection:
        whole, (best, *others) = self.whole, self.candidates
        if whole.speech == min(whole):
            return Rejection("no_speech")
        # Any rival may beat a sentence that does not fit at all.
        if self.contest.rival and whole.rival == min(whole) and whole.sentence > _HOPELESS:
            return Rejection("rival", " ".join(self.contest.rival))
        unsure = tuple(name for name, it in self.slots.items() if it.confidence < reject_below)
        if unsure and (len(unsure) < len(self.slots) or whole.sentence > min(whole)):
            sure = {name: value for name, value in best.slots.items() if name not in unsure}
            return Rejection("unsure_slot", unsure=unsure, slots=sure)
        if whole.choice == min(whole) and (
            other := next((it for it in others if not _alike(it, best)), None)
        ):
            return Rejection("rival", " ".join(other.words))
        return Rejection("outside_grammar")


def verify(evidence: Evidence, contest: Contest, weights: Confidence) -> Verdict:
    """A slot is judged by all of the sentence but the words of the other slots."""
    candidates, matcher = evidence.candidates, evidence.path.graph.matcher
    best = candidates[0]
    sources = matcher.sources(evidence.path.words) if matcher and best.slots else {}
    disputed = _disputed(best.words, contest.rival)

    def factors(posterior: float, without: Collection[int] = ()) -> Factors:
        row = evidence.sentence(posterior, without)
        margin = WIDEST_MARGIN if disputed and disputed <= set(without) else contest.margin
        rival = float(weights.rival(Calibration.columns(posterior=margin))) if margin < WIDEST_MARGIN else 1.0
        rival = min(rival, 0.5 - 1e-4) if margin < 0 else rival
        return Factors(
            float(weights.speech(row)), float(weights.sentence(row)), float(weights.choice(row)), rival
        )

    slots = {
        name: factors(
            sum(it.posterior for it in candidates if it.slots.get(name) == value),
            set().union(*sources.values()) - sources[name],
        )
        for name, value in best.slots.items()
    }
    return Verdict(factors(meaning_posterior(candidates)), slots, sources, candidates, contest)


def meaning_posterior(candidates: list[Candidate]) -> float:
    return sum(it.posterior for it in candidates if _alike(it, candidates[0]))


def _alike(one: Candidate, other: Candidate) -> bool:
    return one.slots == other.slots if other.slots else one.words == other.words


def _disputed(words: list[str], rival: tuple[str, ...]) -> set[int]:
    """The places of the words that the rival has otherwise. A word that it adds disputes all."""
    edits = [
        it for it in SequenceMatcher(None, words, rival, autojunk=False).get_opcodes() if it[0] != "equal"
    ]
    if any(kind == "insert" for kind, *_ in edits):
        return set()
    return {place for _, first, end, _, _ in edits for place in range(first, end)}
