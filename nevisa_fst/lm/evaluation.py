"""Perplexity of a model on a text."""

import math
from dataclasses import dataclass

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.mixture import LanguageModel
from nevisa_fst.lm.vocabulary import Sentences, Text


@dataclass(frozen=True)
class Perplexity:
    """How well a model predicts a text. Sentence ends are scored; words outside the vocabulary are not."""

    sentences: int
    words: int
    oov: int
    """How many of the words are out of the vocabulary."""
    log_probability: float
    """A natural logarithm."""

    @property
    def value(self) -> float:
        return math.exp(-self.log_probability / (self.words - self.oov + self.sentences))

    @property
    def oov_rate(self) -> float:
        return self.oov / max(self.words, 1)


def perplexity(model: LanguageModel, sentences: Sentences) -> Perplexity:
    """Score `sentences`. Perplexities compare only between models with the same words."""
    text = Text.encode(sentences)
    if not len(text.tokens):
        raise NevisaError("there are no sentences to measure perplexity on")
    known = text.is_known(model.words)
    count = len(text.tokens) - len(known)
    return Perplexity(
        sentences=count,
        words=len(known) - count,
        oov=int(np.count_nonzero(~known)),
        log_probability=float(model.score_text(text)[known].sum()),
    )
