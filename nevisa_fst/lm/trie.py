"""A set of n-grams as one sorted array, on which every algorithm of this package runs a level at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.lm.vocabulary import Ids

ROOT = 0


@dataclass(frozen=True, eq=False)
class NgramTrie:
    """N-grams numbered by length and then by their words. Node 0 is the empty one; word w is node w + 1.

    With each n-gram come its history (all but the last word) and its suffix (all but the first), so
    what an n-gram backs off to is always a node.
    """

    vocabulary_size: int
    order: int
    keys: Ids
    """history × vocabulary_size + word, rising; -1 for the root. No key grows with the order."""

    @classmethod
    def of_stream(cls, tokens: Ids, depth: Ids, vocabulary_size: int, order: int) -> tuple["NgramTrie", Ids]:
        """The n-grams of sequences laid end to end, and the node of the longest that ends at each token.

        `depth` is the position of each token in its own sequence.
        """
        keys = [np.arange(-1, vocabulary_size)]
        nodes = tokens + 1
        for length in range(2, order + 1):
            ends = np.flatnonzero(depth >= length - 1)
            found, which = np.unique(nodes[ends - 1] * vocabulary_size + tokens[ends], return_inverse=True)
            nodes[ends] = sum(map(len, keys)) + which
            keys.append(found)
        return cls(vocabulary_size, order, np.concatenate(keys)), nodes

    @classmethod
    def of_tables(cls, tables: Sequence[Ids], vocabulary_size: int) -> tuple["NgramTrie", Ids]:
        """The smallest trie that holds the rows of n-grams × length tables, and the node of each row."""
        tokens = np.concatenate([table.ravel() for table in tables])
        depth = np.concatenate([np.tile(np.arange(table.shape[1]), len(table)) for table in tables])
        trie, nodes = cls.of_stream(tokens, depth, vocabulary_size, max(table.shape[1] for table in tables))
        return trie, nodes[np.append(depth[1:], 0) == 0]

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def history(self) -> Ids:
        """The node of each n-gram without its last word. The root has itself."""
        return np.maximum(self.keys, 0) // self.vocabulary_size

    @cached_property
    def word(self) -> Ids:
        """The last word of each n-gram; -1 for the root."""
        return self.keys - self.history * self.vocabulary_size

    @cached_property
    def suffix(self) -> Ids:
        """The node of each n-gram without its first word. The root has itself."""
        suffix = np.full(len(self), ROOT, np.int64)
        for level in self.levels[1:]:
            suffix[level] = self.find(suffix[self.history[level]], self.word[level])
        return suffix

    @cached_property
    def levels(self) -> tuple[slice, ...]:
        """The nodes of the unigrams, of the bigrams, and so on."""
        levels, start = [], ROOT + 1
        for _ in range(self.order):
            stop = int(np.searchsorted(self.keys, start * self.vocabulary_size))
            levels.append(slice(start, stop))
            start = stop
        return tuple(levels)

    def find(self, history: Ids, word: Ids) -> Ids:
        """The node that each word leads to from each history; -1 if there is none or either is -1."""
        keys = history * self.vocabulary_size + word
        nodes = np.minimum(np.searchsorted(self.keys, keys), len(self) - 1)
        return np.where((self.keys[nodes] == keys) & (history >= 0) & (word >= 0), nodes, -1)

    def sum_by_history(self, values: NDArray[np.float64] | NDArray[np.bool_]) -> NDArray[np.float64]:
        """For each node, the sum of `values` over the n-grams that extend it by a word."""
        return np.bincount(self.history[1:], values[1:], len(self)).astype(np.float64, copy=False)

    def tables(self) -> Iterator[Ids]:
        """The words of each level's n-grams, as n-grams × length."""
        table, start = np.empty((1, 0), np.int64), ROOT
        for level in self.levels:
            table = np.column_stack([table[self.history[level] - start], self.word[level]])
            start = level.start
            yield table

    def subset(self, keep: NDArray[np.bool_]) -> "NgramTrie":
        """The nodes marked, which include the root, the unigrams, and their own histories and suffixes."""
        renumbered = np.cumsum(keep) - 1
        keys = renumbered[self.history[keep]] * self.vocabulary_size + self.word[keep]
        return NgramTrie(self.vocabulary_size, self.order, keys)
