"""Graphs that the search composes as it goes. They are ready at once, and need no pynini."""

from dataclasses import replace

import numpy as np

from nevisa_fst.grammar import EPSILON, WordAcceptor
from nevisa_fst.grammar.acceptor import ASIDE
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.factors import Sounds, factors_of, start_mode
from nevisa_fst.graph.settings import ASIDE_COST
from nevisa_fst.lexicon import Diction, Lexicon

_PUSHING_ROUNDS = 40


def lazy_graph(sounds: Sounds, grammar: WordAcceptor, lexicon: Lexicon, *, pauses: bool = False) -> Graph:
    """It has the paths and costs of `Compiler.decoding_graph`, or with `pauses` of `alignment_graph`."""
    if grammar.closed and not pauses:
        sounds = sounds._replace(diction=Diction(sounds.diction.variants))
        grammar = _pushed(grammar)
    return Graph.of_factors(
        factors_of(sounds, grammar, lexicon),
        grammar.start,
        start_mode(sounds.diction),
        words=grammar.words,
        senones=sounds.hmms.senones,
        hmms=sounds.hmms.fingerprint,
        closed=grammar.closed,
    )


def _pushed(grammar: WordAcceptor) -> WordAcceptor:
    """Each sentence at the same cost, paid as its words narrow the choice and not at its end.

    Otherwise every beginning of a long list is free, and they crowd the right one out of the search.
    """
    weight, ending = np.exp(-grammar.cost.astype(float)), np.exp(-grammar.final_cost.astype(float))
    onward = ending
    for _ in range(_PUSHING_ROUNDS):  # Stopping early only makes it less even.
        onward = ending + np.bincount(grammar.source, weight * onward[grammar.target], grammar.states)
    ahead = -np.log(np.where(onward > 0, onward, 1.0).clip(1e-30, 1e30))
    ahead -= ahead[grammar.start]
    cost = grammar.cost + ahead[grammar.target] - ahead[grammar.source]
    return replace(grammar, cost=cost, final_cost=grammar.final_cost - ahead)


def between_asides(grammar: WordAcceptor, lexicon: Lexicon, asides: Lexicon) -> tuple[WordAcceptor, Lexicon]:
    """With any number of them at either end, each read as the word `ASIDE`."""
    if not asides:
        return grammar, lexicon
    before, after, aside = grammar.states, grammar.states + 1, len(grammar.words)
    finals = np.flatnonzero(np.isfinite(grammar.final_cost))
    wrapped = replace(
        grammar,
        words=(*grammar.words, ASIDE),
        start=before,
        source=np.concatenate([grammar.source, [before, after, before], finals]),
        word=np.concatenate([grammar.word, [aside, aside], np.full(1 + len(finals), EPSILON)]),
        target=np.concatenate([grammar.target, [before, after, grammar.start], np.full(len(finals), after)]),
        cost=np.concatenate([grammar.cost, [ASIDE_COST, ASIDE_COST, 0], grammar.final_cost[finals]]),
        final_cost=np.append(grammar.final_cost, [np.inf, 0.0]),
    )
    return wrapped, lexicon | {
        ASIDE: tuple(dict.fromkeys(it for variants in asides.values() for it in variants))
    }
