"""Making chosen words and phrases likelier in a model, whether it knows their words or not."""

import math
from collections.abc import Mapping

import numpy as np

from nevisa_fst.lm.model import Floats, NgramModel
from nevisa_fst.lm.trie import NgramTrie
from nevisa_fst.lm.vocabulary import Ids, word_ids, word_list

FLOOR = 1e-5
"""A phrase that is rarer than this, or unknown, is raised to it before its boost."""

FIRST_CEILING, NEXT_CEILING = 0.01, 0.5
"""No boost takes a phrase's first word, or a later one, above these: other speech must keep its room."""


def boost(model: NgramModel, factors: Mapping[tuple[str, ...], float]) -> NgramModel:
    """Multiply the probability of each phrase, wherever it stands, by its factor.

    Nothing is normalised again, so a sentence that holds no phrase, nor the beginning of one, keeps its
    score. The order grows to that of the longest phrase. Where phrases overlap, the larger gain counts.
    """
    if not factors:
        return model
    words = word_list([*model.words, *(word for phrase in factors for word in phrase)])
    number = {word: index for index, word in enumerate(words)}
    own = word_ids(model.words, words)
    phrases = [np.array([[number[word] for word in phrase]]) for phrase in factors]
    tables = [own[table] for table in model.trie.tables()]
    trie, nodes = NgramTrie.of_tables([*tables, *phrases], len(words))

    log_probability, log_backoff = model.score_ngrams(words, trie), np.zeros(len(trie))
    log_backoff[nodes[: model.size]] = model.log_backoff[1:]
    _admit_new_words(trie, log_probability, log_backoff)
    log_probability[0] = model.log_probability[0]

    gain = np.zeros(len(trie))
    for node, phrase, factor in zip(nodes[model.size :], factors, factors.values(), strict=True):
        path = _beginnings(trie, node, len(phrase))
        gain[path] = np.maximum(gain[path], _gains(log_probability[path], factor))
    for level in trie.levels[1:]:
        gain[level] = np.maximum(gain[level], gain[trie.suffix[level]])
    return NgramModel(words, trie, np.minimum(log_probability + gain, 0.0), log_backoff)


def _admit_new_words(trie: NgramTrie, log_probability: Floats, log_backoff: Floats) -> None:
    """Give them the floor as unigrams, and after any history what backing off leaves of that."""
    for length, level in enumerate(trie.levels, 1):
        new = level.start + np.flatnonzero(np.isinf(log_probability[level]))
        backed_off = log_backoff[trie.history[new]] + log_probability[trie.suffix[new]]
        log_probability[new] = backed_off if length > 1 else math.log(FLOOR)


def _beginnings(trie: NgramTrie, node: int, length: int) -> Ids:
    """The nodes of an n-gram's first word, of its first two, and so on."""
    path = [node]
    while len(path) < length:
        path.append(trie.history[path[-1]])
    return np.array(path[::-1])


def _gains(log_probability: Floats, factor: float) -> Floats:
    """Share a phrase's gain among its words, the last first, so that its beginning alone gains least."""
    wanted = math.log(factor) + max(0.0, math.log(FLOOR) - log_probability.sum())
    ceilings = np.log([FIRST_CEILING, *[NEXT_CEILING] * (len(log_probability) - 1)])
    room = np.maximum(ceilings - log_probability, 0.0)
    return np.asarray(np.diff(np.minimum(np.cumsum(room[::-1]), wanted), prepend=0.0)[::-1])
