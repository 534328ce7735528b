"""Training a tagger from tagged sentences and a word list."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import FormatError
from nevisa_fst.lm.tagger import Tagger, hashed_features

TaggedSentence = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class TaggerSettings:
    """How a tagger is trained."""

    buckets: int = 1 << 18
    epochs: int = 10
    batch_size: int = 256
    learning_rate: float = 0.3
    count_power: float = 0.6
    """A word weighs its count to this power, since unseen words resemble the rare ones."""
    listed_weight: float = 0.25
    """What an entry of the word list weighs, beside a word that is seen once."""
    smallest_weight: float = 0.1
    step: float = 0.05
    context_weight: float = 0.8


def train_tagger(
    sentences: Sequence[TaggedSentence],
    listed: Mapping[str, Collection[str]] | None = None,
    settings: TaggerSettings | None = None,
) -> Tagger:
    """Learn from sentences of (word, tag), and from `listed` words that have one of some of their tags."""
    settings = settings or TaggerSettings()
    pairs = Counter(pair for sentence in sentences for pair in sentence)
    if not pairs:
        raise FormatError("there are no tagged words to train a tagger on")
    tags = tuple(sorted({tag for _, tag in pairs}))
    entries = {word: allowed for word, allowed in (listed or {}).items() if set(allowed) & set(tags)}
    rows = {word: row for row, word in enumerate(dict.fromkeys([*(word for word, _ in pairs), *entries]))}
    counts = np.zeros((len(rows), len(tags)), np.float32)
    allowed = np.zeros_like(counts)
    for (word, tag), count in pairs.items():
        counts[rows[word], tags.index(tag)] = count
    for word, choices in entries.items():
        allowed[rows[word]] = [tag in choices for tag in tags]
    counts *= np.maximum(counts.sum(axis=1, keepdims=True), 1) ** (settings.count_power - 1)
    features = np.array([hashed_features(word, settings.buckets) for word in rows])
    weights = _fit(features, counts, allowed, settings)
    weights[np.abs(weights) < settings.smallest_weight] = 0
    steps = np.clip(np.rint(weights / settings.step), -127, 127).astype(np.int8)
    transitions = settings.context_weight * _transitions(sentences, tags)
    return Tagger(tags, steps, settings.step, transitions.astype(np.float32))


def _fit(
    features: NDArray[np.int64],
    counts: NDArray[np.float32],
    allowed: NDArray[np.float32],
    settings: TaggerSettings,
) -> NDArray[np.float32]:
    """AdaGrad on the likelihood of the counts and of the allowed sets, both words × tags."""
    weights = np.zeros((settings.buckets, counts.shape[1]), np.float32)
    squares = np.full_like(weights, 0.1)
    random = np.random.default_rng(0)
    for _ in range(settings.epochs):
        order = random.permutation(len(features))
        for start in range(0, len(order), settings.batch_size):
            batch = order[start : start + settings.batch_size]
            logits = weights[features[batch]].sum(axis=1)
            posteriors = np.exp(logits - logits.max(axis=1, keepdims=True))
            posteriors /= posteriors.sum(axis=1, keepdims=True)
            shares = (posteriors + 1e-9) * allowed[batch]
            shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-12)
            targets = counts[batch] + settings.listed_weight * shares
            errors = targets - posteriors * targets.sum(axis=1, keepdims=True)
            selected = features[batch].ravel()
            by_row = np.argsort(selected, kind="stable")
            rows, starts = np.unique(selected[by_row], return_index=True)
            gradient = np.add.reduceat(errors[by_row // features.shape[1]], starts)
            squares[rows] += gradient**2
            weights[rows] += settings.learning_rate * gradient / np.sqrt(squares[rows])
    return weights


def _transitions(sentences: Sequence[TaggedSentence], tags: tuple[str, ...]) -> NDArray[np.float64]:
    """log P(tag | previous) / P(tag), since the words' own scores already hold the tags' priors."""
    index, end = {tag: number for number, tag in enumerate(tags)}, len(tags)
    counts = np.zeros((end + 1, end + 1))
    for sentence in sentences:
        for step in pairwise([end, *(index[tag] for _, tag in sentence), end]):
            counts[step] += 1
    prior = counts.sum(axis=0) / counts.sum()
    smoothed = counts + len(tags) * prior
    return np.asarray(np.log(smoothed / smoothed.sum(axis=1, keepdims=True) / prior))
