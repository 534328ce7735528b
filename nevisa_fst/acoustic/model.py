"""An acoustic model as a whole, and its stored form."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.gmm import Gmm, Scores
from nevisa_fst.acoustic.hmms import Hmms, Position, Topology
from nevisa_fst.audio import Audio
from nevisa_fst.features import Analysis, Features, FrontEnd
from nevisa_fst.store import Folder, with_table


@dataclass(frozen=True)
class AcousticModel:
    front_end: FrontEnd
    hmms: Hmms
    gmm: Gmm

    def analyse(self, audio: Audio) -> Analysis:
        """One vector a frame, which `score` can take in any blocks."""
        return self.front_end(audio)

    def score(self, features: Features, senones: NDArray[np.integer] | None = None) -> Scores:
        """The log-likelihood of each frame under every senone, or under those listed."""
        return self.gmm.score(features, senones)

    def header(self) -> dict[str, Any]:
        """The part of the model that goes into its folder's JSON header."""
        hmms = self.hmms
        return {"front_end": asdict(self.front_end), "topology": asdict(hmms.topology), "phones": hmms.phones}

    def write_arrays(self, folder: Path) -> None:
        np.savez_compressed(folder / "hmms.npz", tying=self.hmms.tying, transitions=self.hmms.transitions)
        np.savez(
            folder / "gmm.npz", weights=self.gmm.weights, means=self.gmm.means, variances=self.gmm.variances
        )

    @classmethod
    def read(cls, folder: Folder) -> "AcousticModel":
        front_end = with_table(FrontEnd(), folder.header["front_end"])
        topology = with_table(Topology(), folder.header["topology"])
        hmms = Hmms(tuple(folder.header["phones"]), topology, **folder.arrays("hmms"))
        gmm = Gmm(**folder.arrays("gmm"))
        phones = len(hmms.phones)
        if hmms.tying.shape != (phones, hmms.lengths.max(), phones, phones, len(Position)):
            raise ValueError("its tying table does not fit its phones")
        if not len(gmm.weights) == hmms.senones == hmms.tying.max() + 1:
            raise ValueError("its HMMs and its mixtures have different numbers of senones")
        if not gmm.means.shape == gmm.variances.shape == (*gmm.weights.shape, front_end.dimension):
            raise ValueError("its mixtures do not fit its front end")
        if not (np.isfinite(gmm.means).all() and (gmm.variances > 0).all()):
            raise ValueError("its mixtures hold impossible values")
        return cls(front_end, hmms, gmm)
