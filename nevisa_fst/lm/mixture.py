"""Word and class models interpolated as they score, since no back-off model could list their mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.lm.classes import ClassModel
from nevisa_fst.lm.interpolation import likeliest_weights, relative_weights
from nevisa_fst.lm.model import Floats, NgramModel
from nevisa_fst.lm.vocabulary import Sentences, Text, word_list

Part = NgramModel | ClassModel


@dataclass(frozen=True, eq=False)
class Mixture:
    """The weighted mean of its parts' probabilities. A part gives nothing to a word that it lacks."""

    parts: tuple[Part, ...]
    weights: tuple[float, ...]
    """Above 0, and summing to 1."""

    @classmethod
    def of(cls, models: Sequence["LanguageModel"], weights: Sequence[float] | None = None) -> "Mixture":
        """Weights are relative, and equal by default. A mixture among the models brings its own parts."""
        shares = relative_weights(len(models), weights)
        weighted = [
            (part, float(share * weight))
            for model, share in zip(models, shares, strict=True)
            for part, weight in weighted_parts(model)
            if share * weight > 0
        ]
        return cls(tuple(part for part, _ in weighted), tuple(weight for _, weight in weighted))

    @classmethod
    def fitted(cls, models: Sequence["LanguageModel"], held_out: Sentences) -> "Mixture":
        """With the weights under which `held_out` is likeliest."""
        text, parts = Text.encode(held_out), cls.of(models).parts
        if not len(text.tokens):
            raise NevisaError("there are no held-out sentences to fit the weights on")
        likelihood = _likelihood(parts, text)
        return cls.of(parts, likeliest_weights(likelihood[:, likelihood.any(axis=0)]))

    @cached_property
    def words(self) -> tuple[str, ...]:
        return word_list(word for part in self.parts for word in part.words)

    def score_text(self, text: Text) -> Floats:
        """The natural log probability of every word and sentence end; -inf for an unknown word."""
        mean = np.array(self.weights) @ _likelihood(self.parts, text)
        scores: Floats = np.log(mean, out=np.full(len(mean), -np.inf), where=mean > 0)
        return scores


LanguageModel = Part | Mixture


def weighted_parts(model: LanguageModel) -> list[tuple[Part, float]]:
    """Any model as a mixture, if only of itself."""
    return (
        list(zip(model.parts, model.weights, strict=True)) if isinstance(model, Mixture) else [(model, 1.0)]
    )


def _likelihood(parts: Sequence[Part], text: Text) -> Floats:
    """Parts × the words and sentence ends of the text."""
    return np.array([np.exp(part.score_text(text)) * text.is_known(part.words) for part in parts])
