"""How often each n-gram of a text occurs."""

from dataclasses import dataclass

import numpy as np

from nevisa_fst.lm.model import Floats
from nevisa_fst.lm.trie import NgramTrie
from nevisa_fst.lm.vocabulary import BOS_ID, Text


@dataclass(frozen=True, eq=False)
class Counts:
    """The n-grams of a text, and every word of its vocabulary whether it occurs or not."""

    trie: NgramTrie
    occurrences: Floats
    """By node. `<s>` is never predicted, so it counts zero."""

    @classmethod
    def of_text(cls, text: Text, order: int) -> "Counts":
        trie, longest = NgramTrie.of_stream(text.tokens, text.depth, len(text.words), order)
        occurrences = np.bincount(longest[text.tokens != BOS_ID], minlength=len(trie)).astype(np.float64)
        for level in reversed(trie.levels[1:]):
            occurrences += np.bincount(trie.suffix[level], occurrences[level], len(trie))
        return cls(trie, occurrences)

    def continuations(self) -> Floats:
        """How many different words come before each n-gram.

        Those that nothing comes before, being of the highest order or opening a sentence, keep their counts.
        """
        before = np.bincount(self.trie.suffix, minlength=len(self.trie))
        return np.where(before > 0, before, self.occurrences)

    def history_total(self, values: Floats) -> Floats:
        """For each n-gram, the sum of `values` over all that have the same history."""
        return self.trie.sum_by_history(values)[self.trie.history]
