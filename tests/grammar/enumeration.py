"""Languages by enumeration: each sentence up to some length, with its lowest cost."""

import math
from collections import defaultdict
from graphlib import TopologicalSorter

from nevisa_fst.grammar import EPSILON


def walk(start, arcs, finals, longest):
    """`arcs` are (source, word or None, target, cost)."""
    leaving = defaultdict(list)
    for source, *rest in arcs:
        leaving[source].append(rest)
    best, pending, sentences = {(start, ()): 0.0}, [(start, ())], {}
    for state, said in pending:
        for word, target, cost in leaving[state]:
            key, total = (target, said if word is None else (*said, word)), best[state, said] + cost
            if len(key[1]) <= longest and total < best.get(key, math.inf) - 1e-9:
                best[key] = total
                pending.append(key)
    for (state, said), cost in best.items():
        if (total := cost + finals.get(state, math.inf)) < sentences.get(" ".join(said), math.inf):
            sentences[" ".join(said)] = total
    return sentences


def costs(grammar, longest=6):
    acceptor = grammar.acceptor
    words = [None if word == EPSILON else acceptor.words[word] for word in acceptor.word]
    arcs = zip(acceptor.source.tolist(), words, acceptor.target.tolist(), acceptor.cost.tolist(), strict=True)
    return walk(acceptor.start, arcs, dict(enumerate(acceptor.final_cost.tolist())), longest)


def odds(grammar, longest=6):
    return {sentence: math.exp(-cost) for sentence, cost in costs(grammar, longest).items()}


def sentences(grammar, longest=6):
    return set(costs(grammar, longest))


def assert_compilable(acceptor):
    """Deterministic in its words, and free of epsilon cycles."""
    silent = acceptor.word == EPSILON
    assert len(set(zip(acceptor.source[~silent], acceptor.word[~silent], strict=True))) == (~silent).sum()
    pairs = zip(acceptor.source[silent], acceptor.target[silent], strict=True)
    TopologicalSorter({source: [target] for source, target in pairs}).prepare()
