"""H, C, L and G, and the labels by which they meet (Mohri, Pereira and Riley 2008).

    H  senones with marks  →  HMMs
    C  HMMs                →  phones with their positions in the word, then END
    L  phones              →  words
    G  words               →  words

Disambiguation symbol #k is the label `DISAMBIGUATION + k` on every tape. #0 stands for a back-off arc of
G, #1 for garbage, and the others end homophones. Positions already tell a word from the beginning of a
longer one.
"""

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
from nevisa_fst.lexicon import Lexicon

DISAMBIGUATION = 1 << 28
GARBAGE_SYMBOL = DISAMBIGUATION + 1
FILLER_SYMBOL = DISAMBIGUATION - 2
"""What H reads for an optional filler, until `splicing` puts the fillers in."""
END = DISAMBIGUATION - 1
"""Follows the last phone, so that C learns its right context."""


def phone_label(phone: int, position: int) -> int:
    return 1 + phone * len(Position) + position


_ANY_FILLER = phone_label(0, Position.INSIDE)  # Free, since a filler is always alone.


def senone_label(senone: NDArray[np.integer], mark: NDArray[np.integer] | int) -> NDArray[np.integer]:
    return 1 + (senone << MARK_BITS | mark)


def grammar_transducer(grammar: WordAcceptor) -> Machine:
    """G, which reads #0 where it backs off."""
    read = np.where(grammar.word == EPSILON, DISAMBIGUATION, grammar.word + 1)
    table = arcs(grammar.source, read, grammar.word + 1, grammar.cost, grammar.target)
    return Machine(grammar.start, table, grammar.final_cost)


def lexicon_transducer(
    words: Sequence[str], lexicon: Lexicon, phones: Sequence[str], settings: GraphSettings
) -> Machine:
    """L for the words that `lexicon` has, with optional fillers at every word boundary.

    A word's likeliest variant costs nothing, so that having many does not count against it.
    """
    boundary, end = 0, 1
    index = {phone: number for number, phone in enumerate(phones)}
    rows = [(boundary, END, 0, 0.0, end), (boundary, DISAMBIGUATION, DISAMBIGUATION, 0.0, boundary)]
    rows.append((boundary, _ANY_FILLER, 0, -np.log(sum(settings.filler_probabilities)), boundary))
    entries = [lexicon.get(word, ()) for word in words]
    sharing = Counter(variant.phones for variants in entries for variant in variants)
    seen = Counter[tuple[str, ...]]()
    states = 3
    if GARBAGE in words:
        # A filler gives the word before it a right context. C delays that filler until after the symbol.
        rows += [
            (boundary, _ANY_FILLER, words.index(GARBAGE) + 1, 0.0, 2),
            (2, GARBAGE_SYMBOL, 0, 0.0, boundary),
        ]
    for word, variants in enumerate(entries, 1):
        for spoken, weight in variants:
            last = len(spoken) - 1
            labels = [
                phone_label(index[phone], Position.ALONE if phone in FILLERS else (i == 0) + 2 * (i == last))
                for i, phone in enumerate(spoken)
            ]
            if sharing[spoken] > 1:
                seen[spoken] += 1
                labels.append(GARBAGE_SYMBOL + seen[spoken])
            path = [*range(states, states + len(labels) - 1), boundary]
            cost = np.log(max(variant.weight for variant in variants) / weight)
            rows.append((boundary, labels[0], word, cost, path[0]))
            rows += [(path[i - 1], labels[i], 0, 0.0, path[i]) for i in range(1, len(labels))]
            states += len(labels) - 1
    return Machine(boundary, arcs(*zip(*rows, strict=True)), only_final(states, end))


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
    phone = np.concatenate([[0], np.arange(len(FILLERS)), np.repeat(speech, len(Position))])
    position = np.concatenate(
        [np.full(1 + len(FILLERS), Position.ALONE), np.tile(list(Position), len(speech))]
    )
    label = 1 + phone * len(Position) + position
    label[0] = _ANY_FILLER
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
