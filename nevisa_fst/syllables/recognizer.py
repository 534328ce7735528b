"""From a recording of one word to its text."""

from typing import NamedTuple

import numpy as np

from nevisa_fst.audio import Audio
from nevisa_fst.features import Features
from nevisa_fst.syllables.chains import Chains
from nevisa_fst.syllables.dictionary import Candidate, Dictionary
from nevisa_fst.syllables.model import SyllableModel
from nevisa_fst.syllables.words import SpokenWord, stretched


class Heard(NamedTuple):
    word: str | None
    """`None` if the syllables spell no word of the vocabulary."""
    syllables: tuple[str, ...]
    """The word's, or else the best of each position."""
    candidates: tuple[tuple[Candidate, ...], ...] = ()
    """For each position that the envelope found, best first. The search of whole words has none."""


class SyllableRecognizer:
    def __init__(self, model: SyllableModel) -> None:
        self.model = model
        self._dictionary = Dictionary(model.vocabulary)
        by_words = model.settings.boundaries == "search"
        units = model.vocabulary.values() if by_words else [(syllable,) for syllable in model.syllables]
        self._chains = Chains([model.senones(unit) for unit in units], model.staying)
        self._fewest_frames = min(map(len, units)) * model.settings.states

    def recognize(self, word: Audio | SpokenWord) -> Heard:
        """Raises `AudioError` if a recording holds no speech, or too much for a word."""
        settings, vocabulary = self.model.settings, self.model.vocabulary
        spoken = SpokenWord.find(word, settings) if isinstance(word, Audio) else word
        if settings.boundaries == "search":
            text = list(vocabulary)[int(np.argmin(self._costs(spoken.features)))]
            return Heard(text, vocabulary[text])
        if settings.boundaries == "envelope":
            return self._look_up(spoken.syllables(settings.envelope))
        counts = sorted(set(map(len, vocabulary.values())))
        readings = (self._look_up(spoken.syllables(settings.envelope, count)) for count in counts)
        if settings.dictionary == "none":
            return min(readings, key=_cost)
        return min(readings, key=lambda heard: (heard.word is None, _cost(heard)))

    def _look_up(self, syllables: list[Features]) -> Heard:
        positions, method = tuple(map(self._candidates, syllables)), self.model.settings.dictionary
        offered = [position[:1] for position in positions] if method == "none" else positions
        if found := self._dictionary.best_word(offered, by_rank=method == "ranks"):
            return Heard(found, self.model.vocabulary[found], positions)
        return Heard(None, tuple(position[0].syllable for position in positions), positions)

    def _candidates(self, features: Features) -> tuple[Candidate, ...]:
        # A syllable that had to be stretched pays only for the frames that it has.
        share = min(1.0, len(features) / self._fewest_frames)
        costs = (share * cost for cost in self._costs(features))
        ranked = sorted(map(Candidate, self.model.syllables, costs), key=lambda it: it.cost)
        return tuple(ranked[: self.model.settings.candidates])

    def _costs(self, features: Features) -> list[float]:
        scores = self.model.gmm.score(stretched(features, self._fewest_frames))
        return list(map(float, self._chains.costs(scores)))


def _cost(heard: Heard) -> float:
    return sum(dict(position)[said] for said, position in zip(heard.syllables, heard.candidates, strict=True))
