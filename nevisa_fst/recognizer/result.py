"""What recognition returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    """A word, with its times in seconds from the start of the audio."""

    word: str
    start: float
    end: float


@dataclass(frozen=True)
class Result:
    """The words of one utterance. Silence has none."""

    words: tuple[Word, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(word.word for word in self.words)

    def __str__(self) -> str:
        return self.text
