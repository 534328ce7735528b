"""Hot words for a graph that is composed while it is searched: more paths from its unigram state."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from nevisa_fst.grammar.acceptor import AcceptorBuilder
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.factors import Sounds, extended, with_epsilon
from nevisa_fst.graph.tables import Factors
from nevisa_fst.lexicon import Lexicon
from nevisa_fst.lm.boosting import FIRST_CEILING, FLOOR, NEXT_CEILING


def with_hot_phrases(
    graph: Graph,
    factors: Factors,
    sounds: Sounds,
    phrases: Iterable[tuple[Sequence[str], float]],
    lexicon: Lexicon,
) -> Graph:
    """`factors` are those of `graph`, an n-gram model's. A boost multiplies the odds of a phrase's words.

    Its words get labels of their own. Rescoring knows none of those, and so leaves their costs alone.
    """
    root = int(np.argmin(np.diff(factors.states["epsilon"])))
    entries = factors.entries[slice(*factors.states["entry"][root : root + 2])]
    costs = np.full(len(graph.words) + 1, np.inf)
    np.minimum.at(costs, factors.pronunciations["word"][entries["pronunciation"]], entries["cost"])
    builder, unigram = (
        AcceptorBuilder("the hot words"),
        dict(zip(graph.words, costs[1:].tolist(), strict=True)),
    )
    for words, boost in phrases:
        usual = min(sum(unigram.get(word, math.inf) for word in words), -math.log(FLOOR))
        least = -math.log(FIRST_CEILING * NEXT_CEILING ** (len(words) - 1))
        builder.add_path(0, words, -1 - root, max(usual - math.log(boost), min(usual, least)))
    paths = builder.finish()
    factors = with_epsilon(
        extended(factors, sounds, paths, lexicon, len(graph.words)), root, len(factors.states) - 1
    )
    rescoring = graph.rescoring and graph.rescoring.without_knowing(len(paths.words))
    return replace(graph, factors=factors, words=graph.words + paths.words, rescoring=rescoring)
