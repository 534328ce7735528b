"""How words were found to be spoken: which variants, and where pauses fall (Chen et al. 2015)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.lexicon.dictionary import Pronunciation
from nevisa_fst.store import fingerprint

Phones = tuple[str, ...]

EDGE: Phones = ()
"""Stands for the start of an utterance before its first word, and for its end after the last."""


class Pausing(NamedTuple):
    """How one pronunciation stands to pauses."""

    pause_after: float
    """The probability that a pause follows it."""
    after_pause: float = 1.0
    """How much more often it follows a pause than the words before it would predict."""
    after_word: float = 1.0
    """The same for following a word directly."""


@dataclass(frozen=True)
class Diction:
    """Keyed by phones and not by words, so that it holds for any lexicon in any script. Empty, it is neutral.

    It knows nothing of frames or senones, so any acoustic model with the same phones can carry it.
    """

    variants: Mapping[Phones, float] = field(default_factory=dict)
    """How much more often each was chosen than the lexicon's weights predicted."""
    pauses: Mapping[Phones, Pausing] = field(default_factory=dict)
    pause_probability: float = 0.5
    """After a pronunciation that `pauses` lacks."""

    def __bool__(self) -> bool:
        return bool(self.variants or self.pauses)

    def weight(self, variant: Pronunciation) -> float:
        return variant.weight * self.variants.get(variant.phones, 1.0)

    def pausing(self, phones: Phones) -> Pausing:
        return self.pauses.get(phones) or Pausing(self.pause_probability)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(*self.to_arrays().values())

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {
            "variants": np.array([" ".join(phones) for phones in self.variants], str),
            "factors": np.array(list(self.variants.values()), float),
            "pauses": np.array([" ".join(phones) for phones in self.pauses], str),
            "pausing": np.array(list(self.pauses.values()), float).reshape(-1, len(Pausing._fields)),
            "pause_probability": np.array(self.pause_probability),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Diction":
        factors, pausing, probability = arrays["factors"], arrays["pausing"], arrays["pause_probability"]
        values = np.concatenate([factors, pausing.ravel(), 1 - pausing[:, 0], [probability, 1 - probability]])
        if not (np.isfinite(values) & (values > 0)).all():
            raise ValueError("its pronunciation and pause probabilities hold impossible values")
        variants, pauses = (
            [tuple(text.split()) for text in arrays[name].tolist()] for name in ("variants", "pauses")
        )
        return cls(
            dict(zip(variants, factors.tolist(), strict=True)),
            dict(zip(pauses, map(Pausing._make, pausing.tolist()), strict=True)),
            float(probability),
        )
