"""Small random class models, and their scores by the paper's equations, one word at a time."""

import math

from nevisa_fst import lm


def random_text(rng, words, sentences=25):
    return [[str(word) for word in rng.choice(words, rng.integers(1, 6))] for _ in range(sentences)] + [words]


def random_model(rng, words, order=3, smoothing="witten-bell", most=3):
    """The model, and the counts of each word by class that it was made from."""
    tags = ["N", "V", "P"]
    ngrams = lm.estimate(random_text(rng, tags, 8), order=order, smoothing=smoothing)
    counts = {
        word: {str(tag): rng.uniform(1, 9) for tag in rng.choice(tags, rng.integers(most) + 1, replace=False)}
        for word in words
    }
    return lm.ClassModel.of_counts(ngrams, counts), counts


def by_the_equations(ngrams, counts, sentence):
    history, scores = [], []
    for word in sentence:
        row = counts.get(word, {})
        candidates = [
            ngrams.score_words([[*history, tag]])[-2]
            + math.log(count / sum(other.get(tag, 0) for other in counts.values()))
            for tag, count in row.items()
        ]
        scores.append(max(candidates, default=-math.inf))
        history.append(max(row, key=row.get, default=lm.UNK))
    return [*scores, ngrams.score_words([history])[-1]]
