"""A class model as a word acceptor: the class machine composed with a class-to-word transducer.

Each word is two symbols between them: the class that predicts it, and its likeliest class, which the history
keeps. So G chooses a class by an epsilon arc, and all histories that forget alike share that class's words.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.acceptor import WordAcceptor
from nevisa_fst.grammar.ngram import spellings
from nevisa_fst.lm import ClassModel, NgramModel

if TYPE_CHECKING:
    import pywrapfst

_MOST_ARCS = 100_000  # Of G. Cross-word contexts multiply them: 40,000 make a graph of 50 MB.

Row = tuple[int, int, int, float, int]
"""An arc's source, input, output, cost and target."""


def compilable(model: ClassModel) -> ClassModel:
    """The model at the highest order whose G is small enough, and at least as a bigram."""
    classes, members = len(model.ngrams.words), int(np.isfinite(model.log_membership).sum())
    for order in range(model.order, 2, -1):
        histories = sum(model.ngrams.sizes[: order - 1])
        if histories * classes + classes ** (order - 2) * members <= _MOST_ARCS:
            return model.shortened(order)
    return model.shortened(2)


def class_acceptor(model: ClassModel, normalize: Callable[[str], str]) -> WordAcceptor:
    """Its cheapest path for a sentence costs exactly what the model says: it has no back-off arcs."""
    try:
        import pywrapfst
    except ImportError:
        raise NevisaError(
            "a class model as a grammar needs pynini (`conda install -c conda-forge pynini`)"
        ) from None

    spelled = spellings(model.words, normalize)
    fst = pywrapfst.compose(_class_machine(model.ngrams), _class_to_word(model, spelled).arcsort("ilabel"))
    rows = [
        (s, arc.olabel - 1, arc.nextstate, float(arc.weight)) for s in fst.states() for arc in fst.arcs(s)
    ]
    table = np.array(rows).reshape(-1, 4)
    source, word, target = table[:, :3].T.astype(np.int32)
    final_cost = np.array([float(fst.final(state)) for state in fst.states()])
    words = tuple(filter(None, spelled))
    return WordAcceptor(words, fst.start(), source, word, target, table[:, 3], final_cost, closed=False)


def _class_machine(ngrams: NgramModel) -> "pywrapfst.MutableFst":
    """From each history, any class at its cost; then any class at none, which makes the next history."""
    automaton = ngrams.automaton()
    final_cost = automaton.final_cost.copy()
    cost = np.zeros((len(final_cost), len(ngrams.words)))
    following = np.zeros(cost.shape, int)
    bounds = np.searchsorted(automaton.source, np.arange(len(cost) + 1))
    for state, lower in enumerate(automaton.backoff_target):
        if lower >= 0:
            cost[state], following[state] = cost[lower] + automaton.backoff_cost[state], following[lower]
            if np.isinf(final_cost[state]):
                final_cost[state] = final_cost[lower] + automaton.backoff_cost[state]
        own = slice(bounds[state], bounds[state + 1])
        cost[state, automaton.word[own]] = automaton.cost[own]
        following[state, automaton.word[own]] = automaton.target[own]

    futures, future_of = np.unique(following, axis=0, return_inverse=True)
    classes, first = range(2, len(ngrams.words)), len(cost)
    rows = [
        (s, c, c, cost[s, c], first + future)
        for s, future in enumerate(future_of.ravel().tolist())
        for c in classes
    ]
    rows += [(first + future, c, c, 0.0, row[c]) for future, row in enumerate(futures) for c in classes]
    return _fst(automaton.start, rows, [*final_cost, *[np.inf] * len(futures)])


def _class_to_word(model: ClassModel, spelled: list[str]) -> "pywrapfst.MutableFst":
    """State 0 reads a class c and goes to state c, which writes one of its words."""
    rows: list[Row] = [(0, c, 0, 0.0, c) for c in range(2, len(model.ngrams.words))]
    spoken = [word for word, spelling in enumerate(spelled) if spelling]
    for label, word in enumerate(spoken, 1):
        classes = model.classes[word]
        members = zip(classes, model.log_membership[word], strict=True)
        rows += [(c, classes[0], label, -weight, 0) for c, weight in members if np.isfinite(weight)]
    return _fst(0, rows, [0.0, *[np.inf] * (len(model.ngrams.words) - 1)])


def _fst(start: int, rows: Iterable[Row], final_cost: list[float]) -> "pywrapfst.MutableFst":
    import pywrapfst

    fst = pywrapfst.VectorFst()
    for cost in final_cost:
        fst.set_final(fst.add_state(), float(cost))
    for source, read, written, cost, target in rows:
        fst.add_arc(source, pywrapfst.Arc(read, written, float(cost), target))
    return fst.set_start(start)
