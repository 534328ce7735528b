"""A back-off model as a weighted automaton, for the graph compiler and for decoders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.lm.trie import ROOT, NgramTrie
from nevisa_fst.lm.vocabulary import BOS_ID, EOS_ID


@dataclass(frozen=True, eq=False)
class BackoffAutomaton:
    """One state for each history that matters. Costs are negative natural logarithms.

    It gives the model's scores exactly if a state backs off only for a word that it has no arc for, or,
    at the end, for want of a final cost. State 0 is the unigram state, and backing off always leads to
    a lower state.
    """

    start: int

    # By arc, sorted by source and then word.
    source: NDArray[np.int32]
    word: NDArray[np.int32]
    """An index into the model's words; never `<s>` or `</s>`."""
    target: NDArray[np.int32]
    cost: NDArray[np.float64]

    # By state.
    backoff_target: NDArray[np.int32]
    """-1 at the unigram state."""
    backoff_cost: NDArray[np.float64]
    final_cost: NDArray[np.float64]
    """The cost of the explicit `</s>` n-gram; infinite where there is none."""

    @classmethod
    def of_trie(
        cls, trie: NgramTrie, log_probability: NDArray[np.float64], log_backoff: NDArray[np.float64]
    ) -> "BackoffAutomaton":
        """The automaton of a trie whose nodes have these weights."""
        is_state = log_backoff != 0
        is_state[trie.history] = True
        is_state[trie.word == EOS_ID] = False

        # An n-gram that is no state predicts just as its suffix does.
        state = np.cumsum(is_state, dtype=np.int32) - 1
        for level in trie.levels:
            state[level] = np.where(is_state[level], state[level], state[trie.suffix[level]])

        backoff_target = state[trie.suffix[is_state]]
        backoff_target[ROOT] = -1
        ends, arcs = trie.word == EOS_ID, trie.word > EOS_ID
        final_cost = np.full(len(backoff_target), np.inf)
        final_cost[state[trie.history[ends]]] = -log_probability[ends]
        return cls(
            start=int(state[BOS_ID + 1]),
            source=state[trie.history[arcs]],
            word=trie.word[arcs].astype(np.int32),
            target=state[arcs],
            cost=-log_probability[arcs],
            backoff_target=backoff_target,
            backoff_cost=-log_backoff[is_state],
            final_cost=final_cost,
        )
