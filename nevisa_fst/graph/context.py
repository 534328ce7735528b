"""H and C: the transducers that depend on the model alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms, Position
from nevisa_fst.graph.labels import ANY_FILLER, DISAMBIGUATION, END, FILLER_SYMBOL, senone_label
from nevisa_fst.graph.layout import Mark
from nevisa_fst.graph.machine import Machine, arcs, joined, only_final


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
    label[0] = ANY_FILLER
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
