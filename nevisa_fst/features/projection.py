"""A learned linear map from each frame and its neighbours to the vector that is scored."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.features.maps import spliced
from nevisa_fst.features.mfcc import Features


@dataclass(frozen=True)
class Projection:
    """It reads the first `width` values of each frame, so it can take the cepstra and leave their deltas."""

    matrix: NDArray[np.float32]
    """Dimensions × spliced values, the earliest frame first."""
    reach: int = 0
    """This many frames on either side are spliced to each."""

    @classmethod
    def identity(cls, width: int, reach: int = 0) -> "Projection":
        """Splicing alone."""
        return cls(np.eye(width * (2 * reach + 1), dtype=np.float32), reach)

    @property
    def width(self) -> int:
        return int(self.matrix.shape[1]) // (2 * self.reach + 1)

    @property
    def dimension(self) -> int:
        return len(self.matrix)

    def then(self, matrix: NDArray[np.floating]) -> "Projection":
        """This projection followed by another linear map."""
        return replace(self, matrix=(matrix @ self.matrix).astype(np.float32))

    def __call__(self, features: Features) -> Features:
        """Project one utterance; its end frames are repeated."""
        return spliced(features[:, : self.width], np.arange(len(features)), self.reach) @ self.matrix.T
