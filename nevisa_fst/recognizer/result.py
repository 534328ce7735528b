"""What recognition returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple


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
    lm_weight: float = field(default=1.0, repr=False)
    """That of the search which found it."""


class Link(NamedTuple):
    """An arc of a word lattice, whose paths lead from node 0 to the highest. Scores add along a path."""

    source: int
    target: int
    word: str
    """Empty on the last link of a path."""
    acoustic_score: float
    lm_score: float


@dataclass(frozen=True)
class Rejection:
    """Why speech was not understood."""

    reason: Literal["no_speech", "outside_grammar", "rival", "unsure_slot"]
    rival: str = ""
    """For the reason `rival`: the sentence that may have been said instead."""
    unsure: tuple[str, ...] = ()
    """For `unsure_slot`: the slots to ask for again."""
    slots: dict[str, Any] = field(default_factory=dict)
    """For `unsure_slot`: the other slots, which are sure."""

    def __str__(self) -> str:
        return {
            "no_speech": "it does not sound like speech",
            "outside_grammar": "it is outside the grammar",
            "rival": f"it may have been «{self.rival}»",
            "unsure_slot": f"unsure of {', '.join(self.unsure)}",
        }[self.reason]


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
    """Under a grammar, the probability that the sentence is right. In dictation, the words' mean.

    Two sentences with the same slots count as one.
    """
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
    """What is wrong with the audio, which was recognized all the same, such as that it is cut off."""
    slot_confidence: dict[str, float] = field(default_factory=dict, compare=False)
    """The probability that each slot is right. A rejection for an unsure slot has them too."""
    rejection: Rejection | None = field(default=None, compare=False)
    """Why it was `rejected`."""
    channel: int | None = None
    """With `each_channel`, that of one of the `utterances`, counted from 1."""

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


def result_json(result: Result) -> dict[str, Any]:
    """As the commands print it and the server sends it."""
    optional = {
        "channel": result.channel,
        "slot_confidence": result.slot_confidence,
        "rejection": result.rejection and {name: it for name, it in asdict(result.rejection).items() if it},
        "warnings": list(result.warnings),
        "alternatives": [
            {name: value for name, value in vars(it).items() if name not in ("words", "lm_weight")}
            for it in result.alternatives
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
