"""A back-off n-gram model as a word acceptor."""

from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from nevisa_fst.grammar.acceptor import EPSILON, WordAcceptor
from nevisa_fst.lexicon import is_tag
from nevisa_fst.lm import NgramModel


def spellings(words: Iterable[str], normalize: Callable[[str], str]) -> list[str]:
    """Each word normalised, or empty if it is not speech."""
    return ["" if is_tag(word) else normalize(word) for word in words]


def ngram_acceptor(model: NgramModel, normalize: Callable[[str], str]) -> WordAcceptor:
    """Backing off becomes an arc that may always be taken, which is the usual approximation.

    Words are given their normalised spelling but stay apart, since their histories differ.
    Those that are not speech, such as `<unk>` and punctuation, lose their arcs.
    """
    return backoff_acceptor(model, spellings(model.words, normalize))


def backoff_acceptor(model: NgramModel, spelled: Sequence[str]) -> WordAcceptor:
    """With these names for the model's words. A word whose name is empty is left out."""
    automaton = model.automaton()
    spoken = np.array([bool(spelling) for spelling in spelled])
    kept = spoken[automaton.word]
    backing = np.flatnonzero(automaton.backoff_target >= 0).astype(np.int32)
    number = np.cumsum(spoken, dtype=np.int32) - 1
    return WordAcceptor(
        words=tuple(filter(None, spelled)),
        start=automaton.start,
        source=np.concatenate([automaton.source[kept], backing]),
        word=np.concatenate([number[automaton.word[kept]], np.full_like(backing, EPSILON)]),
        target=np.concatenate([automaton.target[kept], automaton.backoff_target[backing]]),
        cost=np.concatenate([automaton.cost[kept], automaton.backoff_cost[backing]]),
        final_cost=automaton.final_cost,
        closed=False,
    )


def unigram_acceptor(model: WordAcceptor, size: int, always: Collection[str] = ()) -> WordAcceptor:
    """A back-off model's likeliest words, and `always` those, which cost no more than the last of them."""
    (root,) = np.setdiff1d(np.arange(model.states), model.source[model.word == EPSILON])
    costs: dict[str, float] = {}
    for _, word, _, cost in sorted(model.leaving(int(root)), key=lambda arc: arc[3])[:size]:
        costs.setdefault(model.words[word], cost)
    costs = dict.fromkeys(always, max(costs.values(), default=0.0)) | costs
    state, words = np.zeros(len(costs), int), np.arange(len(costs))
    by_word, final_cost = np.array(list(costs.values())), model.final_cost[[root]]
    return WordAcceptor(tuple(costs), 0, state, words, state, by_word, final_cost, closed=False)
