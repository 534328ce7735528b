"""An acoustic model whose senones are scored by a network, and its stored form."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.acoustics import FirstPass, Scorer
from nevisa_fst.acoustic.front_ends import NetworkFrontEnd, front_end_arrays, front_end_header, read_front_end
from nevisa_fst.acoustic.gmm import Scores
from nevisa_fst.acoustic.hmms import Hmms
from nevisa_fst.acoustic.network import Array, Network
from nevisa_fst.acoustic.weights import read_weights
from nevisa_fst.audio import Audio
from nevisa_fst.audio.enhancement import Enhancement
from nevisa_fst.features import Analysis, Features
from nevisa_fst.lexicon import Diction
from nevisa_fst.store import Folder


@dataclass(frozen=True)
class HybridModel:
    kind: ClassVar[str] = "network"

    front_end: NetworkFrontEnd
    hmms: Hmms
    network: Network
    output: Array
    """Senones × width."""
    output_bias: Array
    diction: Diction = field(default_factory=Diction)

    @property
    def size(self) -> str:
        weights = sum(array.size for array in (*self.network.weights.values(), self.output, self.output_bias))
        return f"a network of {weights:,} weights"

    def analyse(self, audio: Audio) -> Analysis:
        """The last hidden layer of each frame, which `score` can take in any blocks."""
        features, speech = self.front_end(audio)
        return Analysis(self.network(features), speech)

    def score(self, features: Features, senones: NDArray[np.integer] | None = None) -> Scores:
        """Log-likelihoods, but for a constant in each frame, under every senone or under those listed."""
        chosen = slice(None) if senones is None else senones
        return np.asarray(features @ self.output[chosen].T + self.output_bias[chosen])

    def for_utterance(self, features: Features, first_pass: FirstPass) -> tuple[Features, Scorer]:
        return features, self.score

    def warped(self, warp: float) -> "HybridModel":
        return replace(self, front_end=self.front_end.warped(warp))

    def enhancing(self, enhancement: Enhancement) -> "HybridModel":
        return replace(self, front_end=self.front_end.enhancing(enhancement))

    def header(self) -> dict[str, Any]:
        """The part of the model that goes into its folder's JSON header."""
        return front_end_header(self.front_end) | self.hmms.header()

    def write_arrays(self, folder: Path) -> None:
        """Half precision halves the file and changes no result."""
        self.hmms.write_arrays(folder)
        weights = self.network.weights | {"output": self.output, "output_bias": self.output_bias}
        halves: dict[str, Any] = {name: array.astype(np.float16) for name, array in weights.items()}
        halves |= front_end_arrays(self.front_end)
        np.savez(folder / "network.npz", allow_pickle=False, reaches=self.network.reaches, **halves)
        np.savez_compressed(folder / "diction.npz", allow_pickle=False, **self.diction.to_arrays())

    @classmethod
    def read(cls, folder: Folder) -> "HybridModel":
        hmms, weights = Hmms.read(folder), read_weights(folder, "network", whole="reaches")
        front_end = read_front_end(folder.header, weights)
        output, bias = weights.pop("output"), weights.pop("output_bias")
        network = Network(**weights)
        inputs, width = network.entry.shape
        if (inputs, output.shape, bias.shape) != (
            front_end.dimension,
            (hmms.senones, width),
            (hmms.senones,),
        ):
            raise ValueError("its network does not fit its front end and its HMMs")
        return cls(front_end, hmms, network, output, bias, Diction.from_arrays(folder.arrays("diction")))
