"""Counts of words and ranks of word pairs, from far more text than the corpora have."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nevisa_fst import lm, persian
from nevisa_fst.lm.trie import ROOT, NgramTrie
from nevisa_fst.lm.vocabulary import BOS_ID, word_list
from nevisa_fst.store import numbered_lines

_COUNTED = {"opensubtitles-50k": 0.5, "wordfreq": 0.3, "ganjoor": 0.05}  # With their shares.
_RANKED_SHARE = 0.15
_UNLISTED_PAIRS = 0.5  # The share of a typical word's successors that the list of pairs lacks.


@dataclass(frozen=True)
class WordLists:
    words: Counter[str]
    """Probabilities, by normalised spelling."""
    pairs: Counter[tuple[str, ...]]

    @classmethod
    def read(cls, data: Path) -> "WordLists":
        folder, words = data / "wordlists", Counter[str]()
        lists = [(_counted(folder / f"{name}.counts.gz"), share) for name, share in _COUNTED.items()]
        for entries, share in [*lists, (_ranked(folder / "tesseract-words.ranked.gz"), _RANKED_SHARE)]:
            total = entries.total()
            words.update({one[0]: share * count / total for one, count in entries.items() if len(one) == 1})
        pairs = _ranked(folder / "tesseract-bigrams.ranked.gz")
        return cls(words, Counter({pair: count for pair, count in pairs.items() if len(pair) == 2}))

    def model(self, vocabulary: Sequence[str]) -> lm.NgramModel:
        """A bigram of the pairs, which backs off to the words' counts."""
        words = word_list([*vocabulary, lm.UNK])
        numbers = {word: number for number, word in enumerate(words)}
        known = [pair for pair in self.pairs if all(word in numbers for word in pair)]
        trie, _ = NgramTrie.of_tables(
            [np.array([[numbers[word] for word in pair] for pair in known])], len(words)
        )
        singles, doubles = trie.levels
        probability, counts = np.zeros(len(trie)), np.zeros(len(trie))
        probability[singles] = [self.words[word] + 1e-8 for word in words]
        probability[BOS_ID + 1] = 0
        probability[numbers[lm.EOS] + 1] = 0.1
        probability /= probability.sum()
        firsts, seconds = (np.array([numbers[pair[place]] for pair in known]) for place in (0, 1))
        counts[trie.find(firsts + 1, seconds)] = [self.pairs[pair] for pair in known]
        listed = trie.sum_by_history(counts / counts.sum())
        mass = listed + _UNLISTED_PAIRS * (probability + listed)
        history = trie.history[doubles]
        probability[doubles] = counts[doubles] / counts.sum() / mass[history]
        probability[doubles] += (1 - listed[history] / mass[history]) * probability[trie.suffix[doubles]]
        probability[ROOT] = 0
        return lm.NgramModel.normalized(words, trie, probability)


def _counted(path: Path) -> Counter[tuple[str, ...]]:
    counts = Counter[tuple[str, ...]]()
    for _, line in numbered_lines(path):
        text, _, count = line.rpartition(" ")
        counts[tuple(persian.normalize(text).split())] += int(count)
    return counts


def _ranked(path: Path) -> Counter[tuple[str, ...]]:
    """By Zipf's law."""
    counts = Counter[tuple[str, ...]]()
    for rank, line in numbered_lines(path):
        counts[tuple(persian.normalize(line).split())] += round(1e8 / (rank + 20))
    return counts
