"""Under a keyword list, each keyword is kept or dropped by a threshold of its own."""

import math
from collections.abc import Mapping
from dataclasses import replace

from nevisa_fst.grammar.keywords import NEUTRAL_THRESHOLD
from nevisa_fst.recognizer.result import Rejection, Result
from nevisa_fst.recognizer.verification import Verdict

_POWER = 0.05  # Twenty powers of ten in a threshold are one in the odds that a keyword needs.


def least_confidence(threshold: float, reject_below: float) -> float:
    """Sphinx's threshold is a ratio of its own likelihoods. Here it moves the odds of `reject_below`."""
    weighted = reject_below * math.exp(_POWER * (math.log(threshold) - math.log(NEUTRAL_THRESHOLD)))
    return weighted / (weighted + (1 - reject_below))


def spotted(result: Result, verdict: Verdict, thresholds: Mapping[str, float], reject_below: float) -> Result:
    """`result` has the words of every keyword that the search found, and each of those is a slot."""
    forced = verdict.applied(result, 0.0)
    kept = {
        name: confidence
        for name, confidence in forced.slot_confidence.items()
        if confidence >= least_confidence(thresholds[name], reject_below)
    }
    if not kept:
        is_noise = verdict.whole.speech == min(verdict.whole)
        why = Rejection("no_speech" if is_noise else "outside_grammar")
        return replace(result, words=(), confidence=forced.confidence, rejected=True, rejection=why)
    places = set[int]().union(*(verdict.sources[name] for name in kept))
    return replace(
        forced,
        words=tuple(word for place, word in enumerate(forced.words) if place in places),
        confidence=min(kept.values()),
        slots=dict.fromkeys(kept, True),
        slot_confidence=kept,
    )
