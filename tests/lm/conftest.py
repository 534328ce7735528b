import math
import random

import pytest


def markov_text(seed, sentences, words):
    """Sentences in which frequent words are few and each word has its favourite followers."""
    rng = random.Random(seed)
    vocabulary = [f"w{number}" for number in range(words)]
    zipf = [1 / rank for rank in range(1, words + 1)]
    favourites = {word: rng.choices(vocabulary, zipf, k=3) for word in vocabulary}
    text = []
    for _ in range(sentences):
        sentence = rng.choices(vocabulary, zipf)
        while rng.random() < 0.85:
            follows = rng.random() < 0.5
            sentence += rng.choices(favourites[sentence[-1]]) if follows else rng.choices(vocabulary, zipf)
        text.append(sentence)
    return text


class PlainModel:
    """A back-off model in dictionaries, scored by the definition."""

    def __init__(self, model):
        ngrams = [()]
        for history, word in zip(model.trie.history[1:], model.trie.word[1:], strict=True):
            ngrams.append((*ngrams[history], model.words[word]))
        self.ngrams = ngrams
        self.listed = dict(zip(ngrams[1:], map(math.exp, model.log_probability[1:]), strict=True))
        self.backoff = dict(zip(ngrams, map(math.exp, model.log_backoff), strict=True))
        self.histories = [ngram for ngram in ngrams if len(ngram) < model.order and "</s>" not in ngram]
        self.words = [word for word in model.words if word != "<s>"]

    def probability(self, history, word):
        if (*history, word) in self.listed:
            return self.listed[*history, word]
        return self.backoff.get(history, 1) * self.probability(history[1:], word) if history else 0

    def score(self, sentence):
        marked = ("<s>", *sentence, "</s>")
        return sum(math.log(self.probability(marked[:end], marked[end])) for end in range(1, len(marked)))

    def worst_sum_error(self):
        return max(abs(sum(self.probability(h, word) for word in self.words) - 1) for h in self.histories)


@pytest.fixture(scope="session")
def text():
    return markov_text


@pytest.fixture(scope="session")
def plain():
    return PlainModel
