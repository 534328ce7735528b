"""The post-processor: the best word that the candidates of each position can spell."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pynini

Vocabulary = Mapping[str, tuple[str, ...]]
"""The syllables of each word."""


class Candidate(NamedTuple):
    syllable: str
    cost: float
    """The negative log-likelihood."""


class Dictionary:
    """The lexicon as a transducer from syllables to words."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        # Of words that sound the same, the first is chosen.
        words = {syllables: word for word, syllables in reversed(list(vocabulary.items()))}
        self._words = list(words.values())
        self._labels: dict[str, int] = {}
        self._lexicon = lexicon = pynini.Fst()
        lexicon.set_start(lexicon.add_state())
        for number, syllables in enumerate(words, 1):
            state = lexicon.start()
            for place, syllable in enumerate(syllables):
                label, following = (
                    self._labels.setdefault(syllable, len(self._labels) + 1),
                    lexicon.add_state(),
                )
                lexicon.add_arc(state, pynini.Arc(label, 0 if place else number, 0, following))
                state = following
            lexicon.set_final(state)
        lexicon.arcsort("ilabel")

    def best_word(self, positions: Sequence[Sequence[Candidate]], *, by_rank: bool = True) -> str | None:
        """The word of the least sum of ranks, or else of costs. Each position lists its best first.

        Ten candidates in N positions spell 10^N strings, but make an acceptor of only 10·N arcs.
        """
        extras = [np.array([cost - position[0].cost for _, cost in position]) for position in positions]
        if by_rank:
            # The costs of a whole word add less than one rank, so they only settle ties.
            scale = 1 + 2 * sum(extra[-1] for extra in extras)
            extras = [np.arange(len(extra)) + extra / scale for extra in extras]
        heard = pynini.Fst()
        heard.add_states(len(positions) + 1)
        heard.set_start(0)
        heard.set_final(len(positions))
        for state, (position, weights) in enumerate(zip(positions, extras, strict=True)):
            for (syllable, _), weight in zip(position, weights.tolist(), strict=True):
                if label := self._labels.get(syllable):
                    heard.add_arc(state, pynini.Arc(label, label, weight, state + 1))
        best = pynini.shortestpath(heard @ self._lexicon)
        labels = (arc.olabel for state in best.states() for arc in best.arcs(state))
        return next((self._words[label - 1] for label in labels if label), None)
