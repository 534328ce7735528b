"""Composing a syntax's finite-state approximation into G."""

import math
from dataclasses import replace

import numpy as np
import pywrapfst

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import WordAcceptor
from nevisa_fst.grammar.gpsg import Syntax
from nevisa_fst.grammar.gpsg.approximation import NOWHERE, Approximation, State
from nevisa_fst.grammar.gpsg.flattening import approximate
from nevisa_fst.graph.machine import Machine, arcs, joined
from nevisa_fst.progress import report

MOST_STATES = 4000
"""Of the approximation, with its calls written out. Each costs about as much as a small unigram model."""
MOST_ARCS = 1_000_000
_MOST_MODEL_ARCS = 100_000
_MOST_PAIRS = 12_000_000  # Of an arc of the language model and a state of the approximation.


def with_syntax(model: WordAcceptor, syntax: Syntax, penalty: float = math.inf) -> WordAcceptor:
    """Approximate the syntax for the model's words, and compose the two. Other sentences cost `penalty`."""
    if model.closed:
        raise FormatError("a syntax applies to an n-gram model; a closed grammar has its own sentences")
    if len(model.word) > _MOST_MODEL_ARCS:
        raise _too_large()
    approximation = deepest_that_fits(approximate(syntax, model.words))
    numbers = _states(approximation)
    report(f"the syntax: {len(numbers):,} states, embedding to depth {approximation.depth}")
    if len(model.word) * len(numbers) > _MOST_PAIRS:
        raise _too_large()
    return _composed(model, _written_out(approximation, numbers, penalty))


def deepest_that_fits(syntax: Approximation) -> Approximation:
    """With less embedding, if a graph cannot hold a copy of the inner clause for every call."""
    while syntax.depth and len(_states(syntax, MOST_STATES)) > MOST_STATES:
        syntax = replace(syntax, depth=syntax.depth - 1)
    return syntax


def _composed(model: WordAcceptor, machine: Machine) -> WordAcceptor:
    own = Machine(
        model.start,
        arcs(model.source, model.word + 1, model.word + 1, model.cost, model.target),
        model.final_cost,
    )
    both = pywrapfst.compose(own.to_fst().arcsort("olabel"), machine.to_fst().arcsort("ilabel"))
    if not both.num_states():
        raise FormatError("the syntax allows no sentence of the language model's words")
    product = Machine.from_fst(both)
    if len(table := product.arcs) > MOST_ARCS:
        raise _too_large()
    columns = table["source"], table["input"] - 1, table["target"], table["cost"]
    return WordAcceptor(model.words, product.start, *columns, product.final_cost, closed=False)


def _written_out(syntax: Approximation, numbers: dict[State, int], penalty: float) -> Machine:
    """An acceptor of the words, counted from 1, in which no state has two arcs for a word.

    An epsilon arc chooses a set of words and the state after them, so that states can share those words'
    arcs. With a finite penalty, every state has a way out to one that takes anything.
    """
    choices: dict[tuple[bytes, int], int] = {}
    silent, tables = [], []
    for state, number in numbers.items():
        silent += [(number, numbers[onward]) for onward in syntax.silent_steps(state)]
        row = syntax.targets[state[-1], : syntax.classes.shape[1]]
        for target in np.unique(row[row != NOWHERE]).tolist():
            key = (row == target).tobytes(), numbers[(*state[:-1], target)]
            if key not in choices:
                choices[key] = len(numbers) + len(choices)
                labels = np.flatnonzero(syntax.classes[:, row == target].any(axis=1)) + 1
                tables.append(arcs(choices[key], labels, labels, 0, key[1]))
            silent.append((number, choices[key]))
    sources, targets = np.array(silent, int).reshape(-1, 2).T
    tables.append(arcs(sources, 0, 0, 0, targets))
    anything = len(numbers) + len(choices)
    final_cost = np.full(anything + 1, np.inf)
    final_cost[[number for state, number in numbers.items() if syntax.ends(state)] + [anything]] = 0
    if math.isfinite(penalty):
        labels = np.arange(1, len(syntax.words) + 1)
        tables.append(arcs(np.arange(len(numbers)), 0, 0, penalty, anything))
        tables.append(arcs(anything, labels, labels, 0, anything))
    return Machine(0, joined(*tables), final_cost)


def _states(syntax: Approximation, most: float = math.inf) -> dict[State, int]:
    """Those that can be reached, numbered. It stops soon after `most`."""
    onward = [set(row) - {NOWHERE} for row in syntax.targets[:, : syntax.classes.shape[1]].tolist()]
    agenda: list[State] = [(0,)]
    numbers = {agenda[0]: 0}
    for state in agenda:
        for reached in [
            *syntax.silent_steps(state),
            *((*state[:-1], it) for it in sorted(onward[state[-1]])),
        ]:
            if reached not in numbers and len(numbers) <= most:
                numbers[reached] = len(numbers)
                agenda.append(reached)
    return numbers


def _too_large() -> FormatError:
    return FormatError(
        f"with the syntax in it, the language model passes the limit of {MOST_ARCS:,} arcs; "
        "apply the syntax to the lattice, or compile a small unigram and rescore with the larger model"
    )
