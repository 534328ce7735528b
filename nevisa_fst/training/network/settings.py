"""The `[network]` table of a recipe."""

import math
from dataclasses import dataclass, field
from typing import Literal

from nevisa_fst.features import LogMel


@dataclass(frozen=True)
class Augmentation:
    """Every clip is distorted anew. Zero turns a distortion off."""

    speed: float = 0.12
    """The most that a clip is played faster or slower, which also moves its pitch and formants."""
    vocal_tract: float = 0.08
    """The most that the filters are warped."""
    tempo: float = 0.15
    """The most that its spectra are squeezed or stretched in time."""
    room: float = 0.3
    """The share of clips with reverberation. The next six are shares too."""
    noise: float = 0.6
    channel: float = 0.8
    dynamics: float = 0.7
    """Loudness that wanders, more or less contrast, and noise suppression."""
    telephone: float = 0.3
    codec: float = 0.1
    masking: float = 0.7
    single_words: float = 0.4
    """The share of clips that are one word, cut out, slowed and set between pauses."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            most = 0.3 if name in ("speed", "vocal_tract", "tempo") else 1
            if not 0 <= value <= most:
                raise ValueError(f"the augmentation's {name} must be from 0 to {most}")


@dataclass(frozen=True)
class NetworkRecipe:
    hours: float = 0.0
    """Of augmented speech to train on, in all languages. With none there is no network."""
    objective: Literal["mmi", "frames"] = "mmi"
    """Lattice-free MMI, or the cross-entropy of each frame alone."""
    rounds: int = 2
    """The hours are divided into rounds, and between two the network realigns its own language."""
    senones: int = 400
    blocks: int = 10
    width: int = 160
    units: int = 320
    dropout: float = 0.1
    learning_rate: float = 0.004
    weight_decay: float = 0.05
    batch_seconds: float = 80.0
    seed: int = 0
    front_end: LogMel = field(default_factory=LogMel)
    augmentation: Augmentation = field(default_factory=Augmentation)

    def __post_init__(self) -> None:
        limits = {"rounds": 100, "senones": 10_000, "blocks": 64, "width": 2048, "units": 8192}
        for name, most in (limits | {"learning_rate": 1, "batch_seconds": 3600}).items():
            if not 0 < getattr(self, name) <= most:
                raise ValueError(f"the network's {name} must be above 0 and at most {most}")
        if not (0 <= self.hours < math.inf and self.seed >= 0):
            raise ValueError("the network's hours and seed must be finite, and 0 or more")
        if not (0 <= self.dropout < 1 and 0 <= self.weight_decay <= 1):
            raise ValueError("the network's dropout must be from 0 to below 1, and weight_decay from 0 to 1")
