"""H, C, L and G as the tables from which the search composes them. Making these needs no pynini.

Pronunciations are numbered in the order of their phones, and each arc of G is listed once for each
pronunciation of its word. So the arcs of a state that begin with the same phones lie together, which is the
label look-ahead of Allauzen, Riley and Schalkwyk (2009), and their least cost is the weight look-ahead.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms
from nevisa_fst.errors import FormatError, ModelError
from nevisa_fst.grammar import EPSILON, GARBAGE, WordAcceptor
from nevisa_fst.graph.assembly import to_graph, with_self_loops
from nevisa_fst.graph.labels import FILLER_SYMBOL, GARBAGE_SYMBOL
from nevisa_fst.graph.machine import Machine, arcs, only_final
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.graph.splicing import Parts
from nevisa_fst.graph.tables import (
    BLOCK,
    ENTRY,
    EPSILON_ARC,
    FILLER_ENTRY,
    FIRST_CHOICE,
    GARBAGE_ENTRY,
    MOST_PHONES,
    PAUSED,
    PRONUNCIATION,
    SENONE,
    STATE,
    Factors,
)
from nevisa_fst.lexicon import Diction, Lexicon
from nevisa_fst.lexicon.diction import EDGE, Pausing

_PAUSE_STEPS = 1 << 12  # Words whose chances of a pause agree this far share a state.


class Sounds(NamedTuple):
    """What depends on the model alone."""

    hmms: Hmms
    settings: GraphSettings
    diction: Diction


def factors_of(sounds: Sounds, grammar: WordAcceptor, lexicon: Lexicon) -> Factors:
    """Words that `lexicon` lacks are lost. G may have several arcs for a word, but no cycle of epsilons."""
    hmms, settings, diction = sounds
    edge, filler_cost = diction.pausing(EDGE), -math.log(sum(settings.filler_probabilities))
    empty = Factors(
        np.zeros(0, ENTRY),
        np.zeros(0, np.float32),
        np.zeros(0, PRONUNCIATION),
        np.zeros(0, np.uint8),
        np.zeros(1, STATE),
        np.zeros(0, EPSILON_ARC),
        _boundaries(edge if diction.pauses else None, filler_cost),
        *cast(tuple[Any, ...], _model_tables(_ByFingerprint(hmms), settings)),
    )
    if not len((made := extended(empty, sounds, grammar, lexicon, 0)).entries):
        raise FormatError("the grammar allows no sentence that can be pronounced")
    return made


def start_mode(diction: Diction) -> int:
    """How an utterance begins: as a word's end does, where pauses were learned."""
    return _mode(diction.pausing(EDGE)) if diction.pauses else PAUSED


def extended(
    factors: Factors, sounds: Sounds, grammar: WordAcceptor, lexicon: Lexicon, words_before: int
) -> Factors:
    """With the states and words of another acceptor after its own.

    A target below 0 is state `-1 - target` of `factors`.
    """
    table, labels, costs = _pronunciations(sounds, grammar.words, lexicon)
    by_word = np.argsort(table["word"], kind="stable")
    counts = np.bincount(table["word"], minlength=len(grammar.words) + 1)
    old_states = len(factors.states) - 1
    target = np.where(grammar.target < 0, -1 - grammar.target, grammar.target + old_states)

    garbage = grammar.words.index(GARBAGE) if GARBAGE in grammar.words else EPSILON
    silent = np.flatnonzero((grammar.word == EPSILON) | (grammar.word == garbage))
    silent = silent[np.argsort(grammar.source[silent], kind="stable")]
    epsilons = np.zeros(len(silent), EPSILON_ARC)
    epsilons["target"], epsilons["cost"] = target[silent], grammar.cost[silent]
    epsilons["word"] = np.where(grammar.word[silent] == EPSILON, 0, garbage + 1 + words_before)

    copies = counts[grammar.word + 1]
    arc = np.repeat(np.arange(len(copies)), copies)
    first = (np.cumsum(counts) - counts)[grammar.word + 1] - (np.cumsum(copies) - copies)
    own = by_word[first[arc] + np.arange(len(arc))]
    order = np.argsort(grammar.source[arc].astype(np.int64) << 32 | own)
    arc, own = arc[order], own[order]
    entries = np.zeros(len(arc), ENTRY)
    entries["pronunciation"], entries["target"] = own + len(factors.pronunciations), target[arc]
    entries["cost"] = grammar.cost[arc] + costs[own]

    states = np.zeros(grammar.states + 1, STATE)
    states["final_cost"] = np.append(grammar.final_cost, np.inf)
    for name, sources in (("entry", grammar.source[arc]), ("epsilon", grammar.source[silent])):
        states[name] = factors.states[name][-1] + np.cumsum(np.bincount(sources + 1, minlength=len(states)))
    table["word"] += words_before
    table["first"] += len(factors.labels)
    entries = _after(factors.entries, entries)
    known = len(factors.entries) // BLOCK
    fresh = entries["cost"][known * BLOCK : len(entries) // BLOCK * BLOCK].reshape(-1, BLOCK).min(axis=1)
    return factors._replace(
        entries=entries,
        least=np.concatenate([factors.least, fresh]),
        pronunciations=_after(factors.pronunciations, table),
        labels=np.concatenate([factors.labels, labels]),
        states=_after(factors.states[:-1], states),
        epsilons=_after(factors.epsilons, epsilons),
    )


def with_epsilon(factors: Factors, source: int, target: int) -> Factors:
    """With one more arc, which costs nothing."""
    states = factors.states.copy()
    states["epsilon"][source + 1 :] += 1
    added = np.array((target, 0.0, 0), EPSILON_ARC)
    return factors._replace(
        states=states, epsilons=np.insert(factors.epsilons, states["epsilon"][source], added)
    )


def _after(old: NDArray[np.void], new: NDArray[np.void]) -> NDArray[np.void]:
    """`np.concatenate` would copy records field by field, which is slow."""
    return np.concatenate([old.view(np.uint8), new.view(np.uint8)]).view(old.dtype)


def _pronunciations(
    sounds: Sounds, words: Sequence[str], lexicon: Lexicon
) -> tuple[NDArray[np.void], NDArray[np.uint8], NDArray[np.float64]]:
    """In the order of their labels, which come next, and then each one's cost beyond its word's likeliest."""
    diction, rows = sounds.diction, []
    label = {phone: 2 * number for number, phone in enumerate(sounds.hmms.phones)}
    for number, word in enumerate(words, 1):
        weights = list(map(diction.weight, variants := lexicon.get(word, ())))
        for (phones, _), weight in zip(variants, weights, strict=True):
            try:
                spelled = bytearray(map(label.__getitem__, phones))
            except KeyError as error:
                raise ModelError(
                    f"the model has no phone {error.args[0]}, which its language or lexicon uses; "
                    "restore the model's folder, or train it again"
                ) from None
            if len(spelled) > MOST_PHONES:
                raise FormatError(f"«{word}» has {len(spelled)} phones; the limit is {MOST_PHONES}")
            spelled[-1] += 1
            pausing = diction.pausing(phones) if diction.pauses and phones[0] not in FILLERS else None
            rows.append((bytes(spelled), number, max(weights) / weight, *_pause_columns(pausing)))
    rows.sort()
    spellings, *columns = zip(*rows, strict=True) if rows else [()] * 6
    table = np.zeros(len(rows), PRONUNCIATION)
    table["word"], odds, table["mode"], after_pause, after_word = columns
    table["after_pause"], table["after_word"] = -np.log([after_pause, after_word])
    table["length"] = list(map(len, spellings))
    table["first"] = np.cumsum(table["length"]) - table["length"]
    return table, np.frombuffer(b"".join(spellings), np.uint8), np.log(np.array(odds, float))


def _pause_columns(pausing: Pausing | None) -> tuple[int, float, float]:
    return (_mode(pausing), pausing.after_pause, pausing.after_word) if pausing else (PAUSED, 1.0, 1.0)


def _mode(pausing: Pausing) -> int:
    return FIRST_CHOICE + min(int(pausing.pause_after * _PAUSE_STEPS), _PAUSE_STEPS - 1)


def _boundaries(edge: Pausing | None, filler_cost: float) -> NDArray[np.float32]:
    """By mode, the cost of a filler and then that of going on: to the end, or without a pause."""
    if edge is None:
        return np.array([[filler_cost, 0.0], [np.inf, 0.0]], np.float32)
    chance = (np.arange(_PAUSE_STEPS) + 0.5) / _PAUSE_STEPS
    settled = [[filler_cost, -math.log(edge.after_pause)], [np.inf, -math.log(edge.after_word)]]
    return np.vstack([settled, -np.log(np.column_stack([chance, 1 - chance]))]).astype(np.float32)


class _ByFingerprint(NamedTuple):
    hmms: Hmms

    def __hash__(self) -> int:
        return hash((self.hmms.fingerprint, self.hmms.transitions.tobytes()))

    def __eq__(self, other: object) -> bool:
        return hash(self) == hash(other)


@lru_cache(maxsize=2)
def _model_tables(key: _ByFingerprint, settings: GraphSettings) -> tuple[NDArray[np.generic], ...]:
    """H and C, and the fillers and the garbage model."""
    hmms = key.hmms
    tying = hmms.tying[:, :, :, :1] if hmms.left_only else hmms.tying
    rows = np.ascontiguousarray(np.moveaxis(tying, 1, -1))
    flat = rows.reshape(-1, rows.shape[-1])
    _, first, model_of = np.unique(flat.view(f"V{flat[0].nbytes}").ravel(), True, True)
    senones, costs = np.zeros(hmms.senones, SENONE), settings.transition_costs(hmms.transitions)
    senones["phone"], senones["stay"], senones["go_on"], senones["skip"] = hmms.owners[0], *costs.T
    end, between = 1, 3  # Garbage is followed by a filler, as it is in a compiled graph.
    table = arcs(
        [FILLER_ENTRY, GARBAGE_ENTRY, between],
        [FILLER_SYMBOL, GARBAGE_SYMBOL, FILLER_SYMBOL],
        0,
        0,
        [end, between, end],
    )
    machine = Parts(hmms, settings).spliced_into(Machine(FILLER_ENTRY, table, only_final(4, end)))
    parts = to_graph(with_self_loops(machine, costs[:, 0]), (), hmms.senones)
    models = np.pad(flat[first].astype(np.int32), ((0, 0), (0, 2)), constant_values=-1)
    return (
        model_of.reshape(rows.shape[:-1]).astype(np.uint32),
        models,
        senones,
        parts.bounds,
        parts.arcs,
        parts.final_cost,
    )
