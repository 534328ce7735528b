"""Words that dictation's vocabulary lacks. Where the acoustics spell, the graph reads any letters as one."""

from dataclasses import replace

import numpy as np

from nevisa_fst.ctc.model import CtcModel
from nevisa_fst.features import Features
from nevisa_fst.grammar import EPSILON, WordAcceptor
from nevisa_fst.graph import MARK_BITS, MARK_MASK
from nevisa_fst.lm import UNK
from nevisa_fst.model import Model
from nevisa_fst.search import BestPath

UNKNOWN_COST = 5.0
"""As a unigram. Its letters cost more, by `SpellingCosts.any_letter`."""


def with_unknown_word(ngrams: WordAcceptor, model: Model) -> WordAcceptor:
    """`UNK` becomes the last word, and a unigram that leaves no history."""
    if not isinstance(model.acoustic, CtcModel):
        return ngrams
    (root,) = np.setdiff1d(np.arange(ngrams.states), ngrams.source[ngrams.word == EPSILON])
    return replace(
        ngrams,
        words=(*ngrams.words, UNK),
        source=np.append(ngrams.source, root),
        word=np.append(ngrams.word, len(ngrams.words)),
        target=np.append(ngrams.target, root),
        cost=np.append(ngrams.cost, UNKNOWN_COST),
    )


def spelled_out(path: BestPath, features: Features, model: Model) -> BestPath:
    """The path with each `UNK` as the network writes it. `features` are the frames that were searched."""
    acoustic, words = model.acoustic, path.graph.words
    if words[-1:] != (UNK,) or not isinstance(acoustic, CtcModel) or len(words) not in path.labels:
        return path
    arcs, spellings = path.arcs.copy(), list[str]()
    for arc, (word, start, end) in zip(
        np.flatnonzero(arcs["event"] > MARK_MASK), path.timed_words, strict=False
    ):
        if word == UNK:
            spellings.append(model.language.normalize(acoustic.written(features[start:end])) or UNK)
            arcs["event"][arc] += len(spellings) << MARK_BITS
    return replace(path, arcs=arcs, graph=replace(path.graph, words=(*words, *spellings)))
