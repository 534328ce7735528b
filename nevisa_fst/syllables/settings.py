"""The settings of a syllable recognizer."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from nevisa_fst.store import reading_toml, with_table
from nevisa_fst.syllables.envelope import Envelope
from nevisa_fst.syllables.front_end import WordFrontEnd


@dataclass(frozen=True)
class SyllableSettings:
    front_end: WordFrontEnd = field(default_factory=WordFrontEnd)
    envelope: Envelope = field(default_factory=Envelope)
    states: int = 5
    """For each syllable."""
    gaussians: int = 2
    passes: int = 3
    """Of alignment and re-estimation, for each number of Gaussians."""
    variance_prior: float = 30.0
    """Each variance is drawn towards that of all states, which counts as this many frames."""
    boundaries: Literal["envelope", "counts", "search"] = "search"
    """The paper cuts at the envelope's valleys. `counts` tries the deepest for each length of word, and
    `search` lets the HMMs of each word place the cuts."""
    dictionary: Literal["none", "ranks", "likelihoods"] = "ranks"
    """After cuts by the envelope: what the post-processor adds up to choose a word."""
    candidates: int = 10
    """The syllables that are kept for each position."""

    def __post_init__(self) -> None:
        if not (1 <= self.states <= 30 and 1 <= self.gaussians <= 64 and 0 <= self.variance_prior <= 1e6):
            raise ValueError("states must be 1 to 30, gaussians 1 to 64, and variance_prior 0 to 1e6")
        if min(self.passes, self.candidates) < 1:
            raise ValueError("passes and candidates must be at least 1")


def read_settings(path: Path) -> SyllableSettings:
    """The defaults with the changes in a TOML file."""
    with reading_toml(path) as table:
        return with_table(SyllableSettings(), table)
