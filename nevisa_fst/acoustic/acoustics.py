"""The seam between an acoustic model and the search: what every kind of model gives."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.gmm import Scores
from nevisa_fst.acoustic.hmms import Hmms
from nevisa_fst.audio import Audio
from nevisa_fst.audio.enhancement import Enhancement
from nevisa_fst.features import Analysis, Features
from nevisa_fst.features.extractor import FeatureExtractor
from nevisa_fst.lexicon import Diction
from nevisa_fst.store import Folder

Scorer = Callable[[Features], Scores]
FirstPass = Callable[[], NDArray[np.integer]]
"""Searches an utterance with the unadapted model, and gives the senone of each frame."""


class Acoustics(Protocol):
    """`AcousticModel` for GMMs, `HybridModel` for networks, or `CtcModel`: a value, safe on any thread."""

    kind: ClassVar[str]
    """What a model's header calls it."""

    @property
    def front_end(self) -> FeatureExtractor: ...

    @property
    def hmms(self) -> Hmms:
        """Its units, and which of them are fillers."""

    @property
    def diction(self) -> Diction: ...

    @property
    def size(self) -> str:
        """In words, for people."""

    def analyse(self, audio: Audio) -> Analysis:
        """One vector for each of the front end's frames. All need of context ends here."""

    def score(self, features: Features, senones: NDArray[np.integer] | None = None) -> Scores:
        """For any block of those vectors, the log-likelihood under every senone or under those listed.

        A constant may be missing from each frame.
        """

    def for_utterance(self, features: Features, first_pass: FirstPass) -> tuple[Features, Scorer]:
        """What to search one utterance with. A model that adapts to each calls `first_pass`."""

    def warped(self, warp: float) -> Self:
        """With one VTLN warp for all that it hears."""

    def enhancing(self, enhancement: Enhancement) -> Self: ...

    def header(self) -> dict[str, Any]:
        """The part of the model that goes into its folder's JSON header."""

    def write_arrays(self, folder: Path) -> None: ...

    @classmethod
    def read(cls, folder: Folder) -> Self:
        """Raises `ValueError` for what does not fit together."""
