"""A part-of-speech tagger for any language: a softmax over a word's spelling, and a bigram of tags."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.jit import kernel
from nevisa_fst.store import FolderFormat

TAGGER_FORMAT = FolderFormat("tagger", 1)

_CACHED_WORDS = 1 << 18


def hashed_features(word: str, buckets: int) -> list[int]:
    """The rows of weights that a word selects. Every word selects the same number of them."""
    padded = f"^{word}$"
    names = [
        "bias",
        f"length {min(len(word), 12)}",
        # Twice, so that one collision does not confuse two words.
        f"word {word}",
        f"{word} again",
        *(f"prefix{size} {padded[: size + 1]}" for size in range(1, 5)),
        *(f"suffix{size} {padded[-size - 1 :]}" for size in range(1, 6)),
        *(f"stem{size} {word[:-size]}" for size in range(1, 3)),
        f"ends {word[:1]} {word[-1:]}",
        f"wide ends {word[:2]} {word[-2:]}",
    ]
    return [zlib.crc32(name.encode(errors="replace")) % buckets for name in names]


@dataclass(frozen=True, eq=False)
class Tagger:
    """Tags any word, seen in training or not."""

    tags: tuple[str, ...]
    weights: NDArray[np.int8]
    """Buckets × tags, in units of `step`."""
    step: float
    transitions: NDArray[np.float32]
    """The score of [previous tag, tag]. One more row and column stand for the ends of the sentence."""
    _scores: dict[str, NDArray[np.float32]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def load(cls, path: Path) -> "Tagger":
        """Read a folder that `save` wrote."""
        with TAGGER_FORMAT.reading(path) as folder:
            tags, arrays = tuple(folder.header["tags"]), folder.arrays("weights")
            weights = np.zeros((folder.header["buckets"], len(tags)), np.int8)
            weights.reshape(-1)[np.cumsum(arrays["gaps"], dtype=np.int64)] = arrays["values"]
            transitions = arrays["transitions"].reshape(len(tags) + 1, len(tags) + 1)
            return cls(tags, weights, float(folder.header["step"]), transitions)

    def save(self, path: Path) -> None:
        """Write a folder with the weights that are not zero."""
        header = {"tags": self.tags, "buckets": len(self.weights), "step": self.step}
        places = np.flatnonzero(self.weights)
        with TAGGER_FORMAT.writing(path, header) as draft:
            np.savez_compressed(
                draft / "weights.npz",
                gaps=np.diff(places, prepend=0).astype(np.uint32),
                values=self.weights.reshape(-1)[places],
                transitions=self.transitions,
            )

    def distribution(self, word: str) -> dict[str, float]:
        """P(tag | word) for every tag, out of context."""
        return dict(zip(self.tags, np.exp(self._log_probabilities(word)).tolist(), strict=True))

    def tag(self, words: Sequence[str]) -> list[str]:
        """The likeliest tags of a sentence."""
        if not words:
            return []
        scores = np.array([self._log_probabilities(word) for word in words])
        return [self.tags[index] for index in _viterbi(scores, self.transitions).tolist()]

    def _log_probabilities(self, word: str) -> NDArray[np.float32]:
        if (scores := self._scores.get(word)) is None:
            if len(self._scores) >= _CACHED_WORDS:
                self._scores.clear()
            logits = self.weights[hashed_features(word, len(self.weights))].sum(axis=0) * self.step
            logits -= logits.max()
            scores = self._scores[word] = (logits - np.log(np.exp(logits).sum())).astype(np.float32)
        return scores


@kernel
def _viterbi(scores: NDArray[np.float32], transitions: NDArray[np.float32]) -> NDArray[np.int64]:
    length, tags = scores.shape
    best = np.full((length, tags), -np.inf)
    origin = np.zeros((length, tags), np.int64)
    for tag in range(tags):
        best[0, tag] = transitions[tags, tag] + scores[0, tag]
    for place in range(1, length):
        for previous in range(tags):
            for tag in range(tags):
                score = best[place - 1, previous] + transitions[previous, tag] + scores[place, tag]
                if score > best[place, tag]:
                    best[place, tag] = score
                    origin[place, tag] = previous
    path = np.zeros(length, np.int64)
    for tag in range(tags):
        best[-1, tag] += transitions[tag, tags]
        if best[-1, tag] > best[-1, path[-1]]:
            path[-1] = tag
    for place in range(length - 1, 0, -1):
        path[place - 1] = origin[place, path[place]]
    return path
