"""H, C, L and G, and the labels by which they meet (Mohri, Pereira and Riley 2008).

    H  senones with marks  →  HMMs
    C  HMMs                →  phones with their positions in the word, then END
    L  phones              →  words
    G  words               →  words

Disambiguation symbol #k is the label `DISAMBIGUATION + k` on every tape. #0 stands for a back-off arc of
G, #1 for garbage, #2 for the absence of a pause, and the others end homophones. Positions already tell a
word from the beginning of a longer one. Where a state of an open G has more epsilon arcs than one, they
are #0, #3, #4 and so on: a homophone ends in exactly one symbol, so the next cannot be taken for its own.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms, Position
from nevisa_fst.grammar import EPSILON, GARBAGE, WordAcceptor
from nevisa_fst.graph.arrays import MARK_BITS, Mark
from nevisa_fst.graph.machine import Machine, arcs, joined, only_final
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.lexicon import Diction, Lexicon
from nevisa_fst.lexicon.diction import EDGE, Phones

DISAMBIGUATION = 1 << 28
GARBAGE_SYMBOL = DISAMBIGUATION + 1
_NO_PAUSE = DISAMBIGUATION + 2
FILLER_SYMBOL = DISAMBIGUATION - 2
"""What H reads for an optional filler, until `splicing` puts the fillers in."""
END = DISAMBIGUATION - 1
"""Follows the last phone, so that C learns its right context."""


_POSITIONS = len(Position)  # An enum's length is slow to ask for.


def phone_label(phone: int, position: int) -> int:
    return 1 + phone * _POSITIONS + position


_ANY_FILLER = phone_label(0, Position.INSIDE)  # Free, since a filler is always alone.
_BOUNDARY, _FINAL, _JOINED = range(3)  # The first states of L.


def senone_label(senone: NDArray[np.integer], mark: NDArray[np.integer] | int) -> NDArray[np.integer]:
    return 1 + (senone << MARK_BITS | mark)


def grammar_transducer(grammar: WordAcceptor) -> Machine:
    """G, which reads #0 where it backs off. If it is open, a state's epsilon arcs all read other symbols."""
    read, silent = grammar.word.astype(np.int32) + 1, np.flatnonzero(grammar.word == EPSILON)
    read[silent] = DISAMBIGUATION
    if not grammar.closed:
        silent = silent[np.argsort(grammar.source[silent], kind="stable")]
        source = grammar.source[silent]
        rank = np.arange(len(silent)) - np.searchsorted(source, source)
        read[silent] = np.where(rank > 0, _NO_PAUSE + rank, DISAMBIGUATION)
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
    table.pass_through(range(_NO_PAUSE + 1, last_symbol + 1))
    entries = [lexicon.get(word, ()) for word in words]
    sharing = Counter(variant.phones for variants in entries for variant in variants)
    seen = Counter[Phones]()
    if GARBAGE in words:
        # A filler gives the word before it a right context. C delays that filler until after the symbol.
        table.add(words.index(GARBAGE) + 1, None, [_ANY_FILLER, GARBAGE_SYMBOL], 0.0)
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
                labels.append(_NO_PAUSE + seen[spoken])
            table.add(word, None if spoken[0] in FILLERS else spoken, labels, math.log(max(weights) / weight))
    return Machine(table.start, arcs(*zip(*table.rows, strict=True)), only_final(table.states, _FINAL))


class _Boundaries:
    """L as it grows. All words meet in one state, where fillers loop."""

    def __init__(self, settings: GraphSettings) -> None:
        self.start, self.states = _BOUNDARY, 2
        self.rows = [(_BOUNDARY, _ANY_FILLER, 0, -math.log(sum(settings.filler_probabilities)), _BOUNDARY)]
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
            self.rows.append((state, _ANY_FILLER, 0, -math.log(probability), _BOUNDARY))
            self.rows.append((state, _NO_PAUSE, 0, -math.log1p(-probability), _JOINED))
        return self._choices[probability]


class Context(NamedTuple):
    """C, and what its input labels stand for."""

    transducer: Machine
    senones: NDArray[np.integer]
    """HMMs × states: label h + 1 is the HMM with the senones of row h. Short HMMs are padded with -1."""
    marks: NDArray[np.integer]
    """The one HMM without a mark stands for any filler."""


def context_transducer(hmms: Hmms, symbols: int) -> Context:
    """C for cross-word triphones, passing `symbols` disambiguation symbols through.

    It reads a phone's HMM only as it writes the next phone, so a state is a left context and a waiting
    phone. Triphones that are tied in every state share one label.
    """
    speech = np.arange(len(FILLERS), len(hmms.phones))
    phone, position, label = _units(speech)
    filler = phone < len(FILLERS)
    as_context = np.where(filler, 0, phone)
    opens, closes = position & Position.FIRST > 0, position & Position.LAST > 0

    start, end = 0, 1
    contexts = np.concatenate([[0], speech])
    # Silence is the only left context of a filler, and it never comes inside a word.
    left, waiting = np.nonzero(np.where(contexts[:, None] == 0, opens, ~filler))
    left = contexts[left]
    state_of = np.zeros((len(hmms.phones), len(phone)), int)
    state_of[left, waiting] = 2 + np.arange(len(left))
    state_of[:, filler] = state_of[0, filler]

    # A word's last phone is followed by a first one or by END, and any other phone by neither.
    state, following = np.nonzero(closes[waiting][:, None] == np.append(opens, True))
    ending = following == len(phone)
    unit, following = waiting[state], np.where(ending, 0, following)
    senones = hmms.tying[phone[unit], :, left[state], as_context[following], position[unit]]
    marks = np.select([unit == 0, filler[unit], opens[unit]], [Mark.NONE, Mark.FILLER, Mark.WORD], Mark.PHONE)
    first, hmm = _distinct_rows(np.column_stack([marks, senones + 1]))

    between_words = np.append(2 + np.flatnonzero(closes[waiting]), start)[:, None]
    passed = DISAMBIGUATION + np.arange(symbols)
    table = joined(
        arcs(start, 0, label[opens], 0, state_of[0, opens]),
        arcs(start, 0, END, 0, end),
        arcs(
            2 + state,
            hmm + 1,
            np.where(ending, END, label[following]),
            0,
            np.where(ending, end, state_of[as_context[unit], following]),
        ),
        arcs(between_words, passed, passed, 0, between_words),
    )
    return Context(
        Machine(start, table, only_final(2 + len(left), end)), senones[first].astype(int), marks[first]
    )


def left_context_transducer(hmms: Hmms, symbols: int) -> Context:
    """C for a model that takes no notice of the next phone. No phone waits, so a state is the last phone.

    A word boundary then has a copy for each phone before it, and not for each pair.
    """
    phone, position, label = _units(np.arange(len(FILLERS), len(hmms.phones)))
    as_context = np.where(phone < len(FILLERS), 0, phone)
    contexts, end = np.unique(as_context), len(hmms.phones)
    left, unit = (grid.ravel() for grid in np.meshgrid(contexts, np.arange(len(phone))))
    filler, opens = as_context[unit] == 0, position[unit] & Position.FIRST > 0
    senones = hmms.tying[phone[unit], :, np.where(filler, 0, left), 0, position[unit]]
    marks = np.select([unit == 0, filler, opens], [Mark.NONE, Mark.FILLER, Mark.WORD], Mark.PHONE)
    first, hmm = _distinct_rows(np.column_stack([marks, senones + 1]))
    passed = DISAMBIGUATION + np.arange(symbols)
    table = joined(
        arcs(left, hmm + 1, label[unit], 0, as_context[unit]),
        arcs(contexts, 0, END, 0, end),
        arcs(contexts[:, None], passed, passed, 0, contexts[:, None]),
    )
    return Context(Machine(0, table, only_final(end + 1, end)), senones[first].astype(int), marks[first])


def _units(speech: NDArray[np.integer]) -> tuple[NDArray[np.integer], ...]:
    """The phone, position and label of all that L reads: any filler, each filler, and each placed phone."""
    phone = np.concatenate([[0], np.arange(len(FILLERS)), np.repeat(speech, len(Position))])
    position = np.concatenate(
        [np.full(1 + len(FILLERS), Position.ALONE), np.tile(list(Position), len(speech))]
    )
    label = 1 + phone * len(Position) + position
    label[0] = _ANY_FILLER
    return phone, position, label


def _distinct_rows(rows: NDArray[np.integer]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each distinct row first stands, and which of them each row is. Far faster than `axis=0`."""
    kind = np.zeros(len(rows), np.intp)
    for column in rows.T:
        _, first, kind = np.unique(kind << 16 | column, return_index=True, return_inverse=True)
    return first, kind


def hmm_transducer(context: Context, transition_costs: NDArray[np.floating], symbols: int) -> Machine:
    """H without its self-loops, which would defeat determinisation.

    An arc consumes the first frame of a state and already pays for leaving it, by a step or a skip.
    """
    hub = 0
    hmm, state = np.nonzero((context.senones >= 0) & (context.marks != Mark.NONE)[:, None])
    senone, length = context.senones[hmm, state], np.bincount(hmm)[hmm]
    before = np.where(state == 0, hub, np.cumsum(state > 0))
    label = senone_label(senone, np.where(state == 0, context.marks[hmm], Mark.NONE))
    passed = DISAMBIGUATION + np.arange(symbols)
    any_filler = np.flatnonzero(context.marks == Mark.NONE) + 1
    tables = [arcs(hub, passed, passed, 0, hub), arcs(hub, FILLER_SYMBOL, any_filler, 0, hub)]
    for step in (1, 2):
        after = np.where(state + step < length, np.roll(before, -step), hub)
        table = arcs(before, label, np.where(state == 0, hmm + 1, 0), transition_costs[senone, step], after)
        tables.append(table[np.isfinite(table["cost"])])
    return Machine(hub, joined(*tables), only_final(int(before.max()) + 1, hub))
