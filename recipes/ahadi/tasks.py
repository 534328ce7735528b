"""The paper's closed tasks: both grammars are made from a list of sentences that holds the test's own."""

import math
from collections.abc import Sequence

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar import EPSILON, WordAcceptor
from nevisa_fst.grammar.phrases import word_loop, word_pairs

NO_GRAMMAR, WORD_PAIRS = "No grammar", "Word pairs"


def grammars(sentences: Sequence[Sequence[str]]) -> dict[str, WordAcceptor]:
    lines = [(words, "the task's sentences") for words in sentences if words]
    return {NO_GRAMMAR: word_loop(lines), WORD_PAIRS: word_pairs(lines)}


def perplexity(grammar: WordAcceptor, sentences: Sequence[Sequence[str]]) -> float:
    """Of these sentences, for each word and sentence end, under one of the two `grammars`."""
    numbers, cost = {word: number for number, word in enumerate(grammar.words)}, 0.0
    for words in sentences:
        state = grammar.start
        for word in words:
            while True:
                arcs = {label: (target, more) for _, label, target, more in grammar.leaving(state)}
                label = numbers[word] if numbers.get(word) in arcs else EPSILON
                if label not in arcs:
                    raise NevisaError(
                        f"the task's grammar does not allow its test sentence {' '.join(words)}"
                    )
                state, cost = arcs[label][0], cost + arcs[label][1]
                if label != EPSILON:
                    break
        cost += grammar.final_cost[state]
    return math.exp(cost / sum(len(words) + 1 for words in sentences))
