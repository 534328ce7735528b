"""L and G: the transducers that depend on what may be said."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from nevisa_fst.acoustic import FILLERS, Position
from nevisa_fst.errors import ModelError
from nevisa_fst.grammar import EPSILON, GARBAGE, WordAcceptor
from nevisa_fst.graph.labels import (
    ANY_FILLER,
    DISAMBIGUATION,
    END,
    GARBAGE_SYMBOL,
    NO_PAUSE,
    phone_label,
)
from nevisa_fst.graph.machine import Machine, arcs, only_final
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.lexicon import Diction, Lexicon
from nevisa_fst.lexicon.diction import EDGE, Phones

_BOUNDARY, _FINAL, _JOINED = range(3)  # The first states of L.


def grammar_transducer(grammar: WordAcceptor) -> Machine:
    """G, which reads #0 where it backs off. A state's further epsilon arcs each read another symbol."""
    read, silent = grammar.word.astype(np.int32) + 1, np.flatnonzero(grammar.word == EPSILON)
    silent = silent[np.argsort(grammar.source[silent], kind="stable")]
    source = grammar.source[silent]
    rank = np.arange(len(silent)) - np.searchsorted(source, source)
    read[silent] = np.where(rank > 0, NO_PAUSE + rank, DISAMBIGUATION)
    table = arcs(grammar.source, read, grammar.word + 1, grammar.cost, grammar.target)
    return Machine(grammar.start, table, grammar.final_cost)


def lexicon_transducer(
    words: Sequence[str],
    lexicon: Lexicon,
    phones: Sequence[str],
    settings: GraphSettings,
    diction: Diction,
    last_symbol: int = DISAMBIGUATION,
) -> Machine:
    """L for the words that `lexicon` has, with optional fillers at every word boundary.

    A word's likeliest variant costs nothing, so that having many does not count against it.
    `last_symbol` is the highest label that G reads.
    """
    index = {phone: number for number, phone in enumerate(phones)}
    table = _PausingBoundaries(settings, diction) if diction.pauses else _Boundaries(settings)
    table.pass_through(range(NO_PAUSE + 1, last_symbol + 1))
    entries = [lexicon.get(word, ()) for word in words]
    sharing = Counter(variant.phones for variants in entries for variant in variants)
    if unknown := {phone for spoken in sharing for phone in spoken} - index.keys():
        raise ModelError(
            f"the model has no phone {' '.join(sorted(unknown))}, which its language or lexicon uses; "
            "restore the model's folder, or train it again"
        )
    seen = Counter[Phones]()
    if GARBAGE in words:
        # A filler gives the word before it a right context. C delays that filler until after the symbol.
        table.add(words.index(GARBAGE) + 1, None, [ANY_FILLER, GARBAGE_SYMBOL], 0.0)
    for word, variants in enumerate(entries, 1):
        weights = list(map(diction.weight, variants))
        for (spoken, _), weight in zip(variants, weights, strict=True):
            last = len(spoken) - 1
            labels = [
                phone_label(index[phone], Position.ALONE if phone in FILLERS else (i == 0) + 2 * (i == last))
                for i, phone in enumerate(spoken)
            ]
            if sharing[spoken] > 1:
                seen[spoken] += 1
                labels.append(NO_PAUSE + seen[spoken])
            table.add(word, None if spoken[0] in FILLERS else spoken, labels, math.log(max(weights) / weight))
    return Machine(table.start, arcs(*zip(*table.rows, strict=True)), only_final(table.states, _FINAL))


class _Boundaries:
    """L as it grows. All words meet in one state, where fillers loop."""

    def __init__(self, settings: GraphSettings) -> None:
        self.start, self.states = _BOUNDARY, 2
        self.rows = [(_BOUNDARY, ANY_FILLER, 0, -math.log(sum(settings.filler_probabilities)), _BOUNDARY)]
        for source, cost in self._sources(EDGE):
            self.rows += [
                (source, END, 0, cost, _FINAL),
                (source, DISAMBIGUATION, DISAMBIGUATION, 0.0, source),
            ]

    def pass_through(self, symbols: Sequence[int]) -> None:
        """Let G read these between words."""
        self.rows += [(state, k, k, 0.0, state) for state, _ in self._sources(EDGE) for k in symbols]

    def add(self, word: int, spoken: Phones | None, labels: Sequence[int], cost: float) -> None:
        """One pronunciation. `spoken` is `None` for what is not speech."""
        target, first = self._target(spoken), self.states
        self.states += len(labels) - 1
        path = [*range(first, self.states), target]
        self.rows += [(state, labels[0], word, cost + more, path[0]) for state, more in self._sources(spoken)]
        self.rows += [(path[i - 1], labels[i], 0, 0.0, path[i]) for i in range(1, len(labels))]

    def _sources(self, spoken: Phones | None) -> list[tuple[int, float]]:
        """The states that a pronunciation may begin in, with the cost in each."""
        return [(_BOUNDARY, 0.0)]

    def _target(self, spoken: Phones | None) -> int:
        return _BOUNDARY


class _PausingBoundaries(_Boundaries):
    """Words meet in one state after a pause and in another without one (Chen et al. 2015).

    The symbol for no pause settles the choice before the next word begins. Without it, determinisation
    would copy the beginnings of all words for each word that can precede them.
    """

    def __init__(self, settings: GraphSettings, diction: Diction) -> None:
        self._diction, self._choices = diction, dict[float, int]()
        super().__init__(settings)
        self.states = _JOINED + 1
        self.start = self._target(EDGE)

    def _sources(self, spoken: Phones | None) -> list[tuple[int, float]]:
        if spoken is None:
            return [(_BOUNDARY, 0.0), (_JOINED, 0.0)]
        pausing = self._diction.pausing(spoken)
        return [(_BOUNDARY, -math.log(pausing.after_pause)), (_JOINED, -math.log(pausing.after_word))]

    def _target(self, spoken: Phones | None) -> int:
        """Where a pause is taken or not. Words that are as likely to have one share that state."""
        if spoken is None:
            return _BOUNDARY
        probability = self._diction.pausing(spoken).pause_after
        if probability not in self._choices:
            self._choices[probability] = state = self.states
            self.states += 1
            self.rows.append((state, ANY_FILLER, 0, -math.log(probability), _BOUNDARY))
            self.rows.append((state, NO_PAUSE, 0, -math.log1p(-probability), _JOINED))
        return self._choices[probability]
