"""The weights that are compiled into a graph. A model carries its own."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GraphSettings:
    silence_probability: float = 0.5
    """Of a silence at any word boundary, as are the next two of their fillers. Zero leaves one out."""
    noise_probability: float = 0.1
    breath_probability: float = 0.1
    transition_scale: float = 0.1
    """HMM transitions belong with the acoustic scores, so this is about 1 / the LM weight."""

    def __post_init__(self) -> None:
        if not all(0 <= probability < 1 for probability in self.filler_probabilities):
            raise ValueError("the probabilities of silence, noise and breath must be at least 0 and below 1")
        if self.transition_scale < 0:
            raise ValueError("transition_scale must not be negative")

    @property
    def filler_probabilities(self) -> tuple[float, float, float]:
        """In the order of `FILLERS`."""
        return self.silence_probability, self.noise_probability, self.breath_probability
