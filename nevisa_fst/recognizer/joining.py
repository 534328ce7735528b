"""The results of several stretches of speech as one, on one clock."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np

from nevisa_fst.recognizer.result import Alternative, Result, Word


def delayed(result: Result, seconds: float) -> Result:
    """As if its audio had begun so much later."""

    def later(words: tuple[Word, ...]) -> tuple[Word, ...]:
        return tuple(
            replace(it, start=round(it.start + seconds, 3), end=round(it.end + seconds, 3)) for it in words
        )

    alternatives = tuple(replace(it, words=later(it.words)) for it in result.alternatives)
    return replace(result, words=later(result.words), alternatives=alternatives)


def joined(first: Result, second: Result) -> Result:
    """Two utterances as one. The alternatives are the second's, each after the best of the first."""
    warnings = first.warnings or second.warnings
    if not (first.words and second.words):
        return replace(max(first, second, key=lambda it: (len(it.words), it.rejected)), warnings=warnings)
    return Result(
        first.words + second.words,
        min(first.confidence, second.confidence),
        first.slots | second.slots,
        alternatives=tuple(_in_a_row(*pair) for pair in product(first.alternatives[:1], second.alternatives)),
        warnings=warnings,
        slot_confidence=first.slot_confidence | second.slot_confidence,
    )


def first_warning(utterances: Sequence[Result]) -> tuple[str, ...]:
    """One line for a whole recording, however many of its utterances have a warning."""
    warned = [it.warnings[0] for it in utterances if it.warnings]
    if len(utterances) == 1 or not warned:
        return tuple(warned)
    return (f"{len(warned)} of {len(utterances)} utterances have a fault: the first {warned[0]}",)


def best_in_a_row(
    lists: Iterable[Sequence[Alternative]], lm_weight: float, count: int
) -> tuple[Alternative, ...]:
    """The N-best list of one or more stretches of speech together, from the list of each."""

    def merged(before: Sequence[Alternative], after: Sequence[Alternative]) -> Sequence[Alternative]:
        costs = ([-it.acoustic_score / lm_weight - it.lm_score for it in side] for side in (before, after))
        best: dict[str, Alternative] = {}
        for pair in np.add.outer(*costs).round(4).argsort(axis=None, kind="stable"):
            whole = _in_a_row(before[pair // len(after)], after[pair % len(after)])
            best.setdefault(whole.text, whole)  # Two pairs may have the same words, with one across the cut.
            if len(best) == count:
                break
        return list(best.values())

    return tuple(reduce(merged, lists))


def _in_a_row(first: Alternative, second: Alternative) -> Alternative:
    return Alternative(
        f"{first.text} {second.text}".strip(),
        first.acoustic_score + second.acoustic_score,
        first.lm_score + second.lm_score,
        first.slots | second.slots,
        first.words + second.words,
        second.lm_weight,
    )
