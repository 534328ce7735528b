"""The weights that are compiled into a graph. A model carries its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

ASIDE_COST = 8.0
"""Of each aside. More than a word of a grammar commonly costs, so that no such word is passed over."""


@dataclass(frozen=True)
class GraphSettings:
    silence_probability: float = 0.5
    """Of a silence at any word boundary, as are the next two of their fillers. Zero leaves those out."""
    noise_probability: float = 0.1
    breath_probability: float = 0.1
    transition_scale: float = 0.1
    """HMM transitions belong with the acoustic scores, so this is about 1 / the LM weight."""
    garbage_penalty: float = 3.0
    """The cost of each phone of the garbage model."""

    def __post_init__(self) -> None:
        if not all(0 <= probability < 1 for probability in self.filler_probabilities):
            raise ValueError("the probabilities of silence, noise and breath must be at least 0 and below 1")
        if not self.silence_probability:
            raise ValueError("silence_probability must be above 0")
        if not (0 <= self.transition_scale <= 1000 and abs(self.garbage_penalty) <= 1e6):
            raise ValueError("transition_scale must be from 0 to 1000, and garbage_penalty within ±1000000")

    @property
    def filler_probabilities(self) -> tuple[float, float, float]:
        """In the order of `FILLERS`."""
        return self.silence_probability, self.noise_probability, self.breath_probability

    def transition_costs(self, probabilities: NDArray[np.float32]) -> NDArray[np.float32]:
        """Infinite for the transitions that the topology lacks."""
        possible = probabilities > 0
        return np.where(
            possible, -self.transition_scale * np.log(np.where(possible, probabilities, 1)), np.inf
        )
