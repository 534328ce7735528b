"""The words of a model, and text as a stream of their ids."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

BOS, EOS, UNK = "<s>", "</s>", "<unk>"
BOS_ID, EOS_ID = 0, 1

Sentences = Iterable[Sequence[str]]
Ids = NDArray[np.int64]


def word_list(words: Iterable[str]) -> tuple[str, ...]:
    """The order in which every model numbers its words: `<s>`, `</s>`, then the rest sorted."""
    return (BOS, EOS, *sorted(set(words) - {BOS, EOS}))


def word_ids(words: Iterable[str], vocabulary: Sequence[str]) -> Ids:
    """The place of each word in `vocabulary`, or -1."""
    ids = {word: number for number, word in enumerate(vocabulary)}
    return np.array([ids.get(word, -1) for word in words], np.int64)


def pack_words(words: tuple[str, ...]) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(words, ensure_ascii=False).encode(), np.uint8)


def unpack_words(packed: NDArray[np.uint8]) -> tuple[str, ...]:
    """The inverse of `pack_words`. What is no `word_list` is a `ValueError`."""
    words = tuple(json.loads(packed.tobytes()))
    if words != word_list(map(str, words)):
        raise ValueError("the n-gram arrays are inconsistent: the words are repeated or out of order")
    return words


def frequent_words(sentences: Sentences, size: int | None = None) -> list[str]:
    """The `size` most frequent words, or all. Ties go by spelling, not by the order of the text."""
    counts = Counter(word for sentence in sentences for word in sentence)
    return sorted(counts.keys() - {BOS, EOS, UNK}, key=lambda word: (-counts[word], word))[:size]


@dataclass(frozen=True, eq=False)
class Text:
    """Sentences end to end, each between `<s>` and `</s>`."""

    words: tuple[str, ...]
    tokens: Ids
    """Indices into `words`."""

    @classmethod
    def encode(cls, sentences: Sentences) -> "Text":
        """Number the words. Sentence marks that the text already has are not doubled."""
        ids = defaultdict(count(2).__next__, {BOS: -1, EOS: -1})
        stream: list[int] = []
        for sentence in sentences:
            if isinstance(sentence, str):
                raise TypeError("a sentence is a sequence of words, not a string; split it first")
            stream += (BOS_ID, *map(ids.__getitem__, sentence), EOS_ID)
        tokens = np.array(stream, np.int64)
        return cls(tuple(ids), tokens[tokens >= 0]).limited_to(word_list(ids))

    def limited_to(self, words: tuple[str, ...]) -> "Text":
        """The same text numbered by other `words`, whose `<unk>` stands for any that they lack."""
        ids = word_ids(self.words, words)
        if (ids < 0).any():
            ids[ids < 0] = words.index(UNK)
        return Text(words, ids[self.tokens])

    def is_known(self, words: Iterable[str]) -> NDArray[np.bool_]:
        """For each word and sentence end, whether it is among `words`. `<unk>` never is."""
        known = word_ids(self.words, [word for word in words if word != UNK]) >= 0
        return np.asarray(known[self.tokens[self.tokens != BOS_ID]])

    @property
    def depth(self) -> Ids:
        """How far each token is from the `<s>` of its sentence."""
        position = np.arange(len(self.tokens))
        return position - np.maximum.accumulate(np.where(self.tokens == BOS_ID, position, 0))
