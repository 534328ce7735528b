"""What aligning a recording returns. Times are in seconds from its start."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple


class Span(NamedTuple):
    start: float
    end: float
    label: str = ""


@dataclass(frozen=True, slots=True)
class AlignedWord:
    """A word of the text. One that was not found in the recording has only its spelling."""

    written: str
    """As the text has it, with its punctuation."""
    ends_sentence: bool = False
    spoken: str = ""
    """The normalised words that it was read as: several, if it is a number."""
    phones: tuple[Span, ...] = ()
    """The pronunciation that was heard."""

    @property
    def matched(self) -> bool:
        return bool(self.phones)

    @property
    def span(self) -> Span:
        """Only a matched word has one."""
        return Span(self.phones[0].start, self.phones[-1].end, self.written)


@dataclass(frozen=True)
class Alignment:
    seconds: float
    words: tuple[AlignedWord, ...]
    """The whole text in its own order, which is that of time unless passages were read out of turn."""
    untranscribed: tuple[Span, ...]
    """Speech, or sound like it, that no text was found for."""
    warnings: tuple[str, ...] = ()
    """What is wrong with the audio, as in a `Result`."""

    @property
    def said(self) -> list[int]:
        """The places in `words` of those that were matched, in order of time."""
        places = (place for place, word in enumerate(self.words) if word.matched)
        return sorted(places, key=lambda place: self.words[place].span)

    @property
    def unsaid(self) -> list[Span]:
        """Each stretch of text that was not matched, at the instant when the word before it ends."""
        stretches, time = [], 0.0
        for matched, group in groupby(self.words, lambda word: word.matched):
            words = list(group)
            if matched:
                time = words[-1].span.end
            else:
                stretches.append(Span(time, time, " ".join(word.written for word in words)))
        return stretches

    def __str__(self) -> str:
        untranscribed = sum(end - start for start, end, _ in self.untranscribed)
        return (
            f"matched {len(self.said):,} of {len(self.words):,} words in {self.seconds:,.1f} s; "
            f"stretches of text not said: {len(self.unsaid):,}; "
            f"of speech without text: {len(self.untranscribed):,} ({untranscribed:,.1f} s)"
        )
