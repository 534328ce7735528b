"""What recognition returns."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple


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


@dataclass(frozen=True)
class Result:
    """One utterance. Silence and rejected speech have no words."""

    words: tuple[Word, ...] = ()
    confidence: float = 0.0
    """Under a grammar, the probability that the whole sentence is right. In dictation, the words' mean."""
    slots: dict[str, Any] = field(default_factory=dict)
    rejected: bool = False
    """There was speech, but it was not understood."""
    alternatives: tuple[Alternative, ...] = ()
    """If they were asked for, the best first. Rejected speech has some only if a sentence came near."""
    lattice: tuple[Link, ...] = field(default=(), repr=False)

    @property
    def text(self) -> str:
        return " ".join(word.word for word in self.words)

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
    if not (first.words and second.words):
        return max(first, second, key=lambda it: (len(it.words), it.rejected))
    alternatives = tuple(
        Alternative(
            f"{before.text} {it.text}".strip(),
            before.acoustic_score + it.acoustic_score,
            before.lm_score + it.lm_score,
            before.slots | it.slots,
            before.words + it.words,
        )
        for before in first.alternatives[:1]
        for it in second.alternatives
    )
    confidence = min(first.confidence, second.confidence)
    return Result(first.words + second.words, confidence, first.slots | second.slots, False, alternatives)
