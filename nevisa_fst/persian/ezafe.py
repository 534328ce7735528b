"""The chance that a word is followed by ezafe, the linking vowel that is spoken but not written."""

from collections.abc import Mapping
from dataclasses import dataclass


def classes_of(word: str) -> list[str]:
    """The endings that stand in for a word that was never seen, the longest first and the empty one last."""
    return [word[len(word) - length :] for length in range(min(3, len(word)), -1, -1)]


@dataclass(frozen=True)
class EzafeTable:
    """Probabilities of ezafe."""

    by_word: Mapping[str, float]
    by_ending: Mapping[str, float]

    def probability(self, word: str) -> float:
        """That of the word, or else of the longest of its endings that has one."""
        if word in self.by_word:
            return self.by_word[word]
        return next(self.by_ending[ending] for ending in classes_of(word) if ending in self.by_ending)
