"""What recognition returns."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np


@dataclass(frozen=True)
class Word:
    """A word, with its times in seconds from the start of the audio, and the probability that it is right."""

    word: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Alternative:
    """One sentence of an N-best list. The list is in the order of `acoustic_score / lm_weight + lm_score`."""

    text: str
    acoustic_score: float
    """The natural log-likelihood of the audio. A network gives it only up to a constant."""
    lm_score: float
    """The log-probability of the words, with their pronunciations, pauses, transitions and penalties."""
    slots: dict[str, Any] = field(default_factory=dict)
    words: tuple[Word, ...] = field(default=(), repr=False)
    """With their times, and no confidence."""


class Link(NamedTuple):
    """An arc of a word lattice, whose paths lead from node 0 to the highest. Scores add along a path."""

    source: int
    target: int
    word: str
    """Empty on the last link of a path."""
    acoustic_score: float
    lm_score: float


class Passage(NamedTuple):
    """One utterance of a long file. Its times, and those of its words, are from the start of the file."""

    start: float
    end: float
    result: "Result"


@dataclass(frozen=True)
class Result:
    """One utterance, or all those of a long file. Silence and rejected speech have no words."""

    words: tuple[Word, ...] = ()
    confidence: float = 0.0
    """Under a grammar, the probability that the whole sentence is right. In dictation, the words' mean."""
    slots: dict[str, Any] = field(default_factory=dict)
    rejected: bool = False
    """There was speech, but it was not understood."""
    alternatives: tuple[Alternative, ...] = ()
    """If they were asked for, the best first. Rejected speech has some only if a sentence came near."""
    lattice: tuple[Link, ...] = field(default=(), repr=False)
    utterances: tuple[Passage, ...] = field(default=(), repr=False)
    """What a long file was cut into, each with its own slots and confidence, and rejected or not."""
    seconds: float = field(default=0.0, repr=False, compare=False)
    """The length of the audio that `transcribe` was given."""
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What is wrong with the audio, which was recognized all the same: it is clipped, or too short."""

    @property
    def text(self) -> str:
        return " ".join(word.word for word in self.words)

    def with_digits(self) -> "Result":
        """With Persian numbers, dates and amounts in digits. Slots and the lattice stay as they are.

        A numeral lasts from its first word to its last, and has the least of their confidences.
        """
        from nevisa_fst.recognizer.digits import in_digits

        return in_digits(self)

    def __str__(self) -> str:
        return self.text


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
    )


def result_json(result: Result) -> dict[str, Any]:
    """As the commands print it and the server sends it."""
    optional = {
        "warnings": list(result.warnings),
        "alternatives": [
            {name: value for name, value in vars(it).items() if name != "words"} for it in result.alternatives
        ],
        "utterances": [
            {"start": start, "end": end} | result_json(it) for start, end, it in result.utterances
        ],
    }
    return {
        "text": result.text,
        "confidence": result.confidence,
        "words": list(map(asdict, result.words)),
        "slots": result.slots,
        "rejected": result.rejected,
    } | {name: value for name, value in optional.items() if value}
