"""An acoustic model whose senones are scored by Gaussian mixtures, and its stored form."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.acoustics import FirstPass, Scorer
from nevisa_fst.acoustic.fmllr import FmllrStatistics, estimate_fmllr, speech_only, transformed
from nevisa_fst.acoustic.gmm import Gmm, Scores
from nevisa_fst.acoustic.hmms import Hmms
from nevisa_fst.acoustic.origin import Origin
from nevisa_fst.acoustic.voice import likeliest_warp
from nevisa_fst.acoustic.weights import read_weights
from nevisa_fst.audio import Audio
from nevisa_fst.audio.enhancement import Enhancement
from nevisa_fst.features import Affine, Analysis, FeatureMap, Features, FrontEnd, Projection
from nevisa_fst.lexicon import Diction
from nevisa_fst.store import Folder, with_table


@dataclass(frozen=True)
class AcousticModel:
    kind: ClassVar[str] = "gmm"

    front_end: FrontEnd
    hmms: Hmms
    gmm: Gmm
    """For any speaker, unadapted."""
    projection: Projection | None = None
    """From the front end's frames to those that the mixtures score."""
    canonical: Gmm | None = None
    """After speaker-adaptive training: the mixtures for frames that fMLLR has moved."""
    diction: Diction = field(default_factory=Diction)
    origin: Origin | None = field(default=None, kw_only=True)
    """What PMC needs to take the mixtures back to the spectrum."""
    voice: Gmm | None = field(default=None, kw_only=True)
    """After VTLN training: one mixture for all normalised speech, which chooses each utterance's warp."""
    mapping: FeatureMap | None = field(default=None, kw_only=True)
    """From projected frames that are distorted to clean ones."""
    transform: Affine | None = field(default=None, kw_only=True)
    """One speaker's fMLLR, applied last."""

    @property
    def size(self) -> str:
        return f"{self.gmm.gaussians:,} Gaussians"

    def analyse(self, audio: Audio) -> Analysis:
        """One vector a frame, which `score` can take in any blocks."""
        front_end = self.front_end
        if self.voice:
            front_end = front_end.warped(likeliest_warp(self.voice, front_end, audio))
        features, speech = front_end(audio)
        return Analysis(self.project(features), speech)

    def project(self, features: Features) -> Features:
        """What `score` takes, from the front end's frames of one whole utterance."""
        for step in (self.projection, self.mapping, self.transform):
            features = step(features) if step else features
        return features

    def score(self, features: Features, senones: NDArray[np.integer] | None = None) -> Scores:
        """The log-likelihood of each frame under every senone, or under those listed."""
        return self.gmm.score(features, senones)

    def for_utterance(self, features: Features, first_pass: FirstPass) -> tuple[Features, Scorer]:
        """After speaker-adaptive training, the frames as fMLLR moves them and the canonical mixtures."""
        if not self.canonical or not ((senones := speech_only(self.hmms, first_pass())) >= 0).any():
            return features, self.score
        transform = estimate_fmllr(self.canonical, features, senones, self._fmllr_prior)
        return transformed(features, transform), self.canonical.score

    @cached_property
    def _fmllr_prior(self) -> FmllrStatistics:
        return FmllrStatistics.prior(self.hmms, self.canonical or self.gmm)

    def warped(self, warp: float) -> "AcousticModel":
        return replace(self, front_end=self.front_end.warped(warp), voice=None)

    def enhancing(self, enhancement: Enhancement) -> "AcousticModel":
        return replace(self, front_end=self.front_end.enhancing(enhancement))

    def header(self) -> dict[str, Any]:
        """The part of the model that goes into its folder's JSON header."""
        parts = list(self._optional_arrays())
        return {"front_end": asdict(self.front_end), **self.hmms.header(), "parts": parts}

    def write_arrays(self, folder: Path) -> None:
        np.savez(folder / "gmm.npz", allow_pickle=False, **asdict(self.gmm))
        self.hmms.write_arrays(folder)
        for name, arrays in self._optional_arrays().items():
            np.savez_compressed(folder / f"{name}.npz", allow_pickle=False, **arrays)

    def _optional_arrays(self) -> dict[str, dict[str, Any]]:
        parts = {"projection": self.projection, "canonical": self.canonical, "origin": self.origin}
        adapted = {"voice": self.voice, "mapping": self.mapping, "transform": self.transform}
        arrays = {name: asdict(part) for name, part in (parts | adapted).items() if part}
        return arrays | ({"diction": self.diction.to_arrays()} if self.diction else {})

    @classmethod
    def read(cls, folder: Folder) -> "AcousticModel":
        front_end = with_table(FrontEnd(), folder.header["front_end"])
        names = list(folder.header.get("parts", ()))
        parts = {name: read_weights(folder, name, whole="reach") for name in names if name != "diction"}
        projection = parts.get("projection")
        model = cls(
            front_end,
            Hmms.read(folder),
            Gmm(**read_weights(folder, "gmm")),
            Projection(projection["matrix"], int(projection["reach"])) if projection else None,
            Gmm(**parts["canonical"]) if "canonical" in parts else None,
            Diction.from_arrays(folder.arrays("diction")) if "diction" in names else Diction(),
            origin=Origin(**parts["origin"]) if "origin" in parts else None,
            voice=Gmm(**parts["voice"]) if "voice" in parts else None,
            mapping=FeatureMap(**parts["mapping"]) if "mapping" in parts else None,
            transform=Affine(**parts["transform"]) if "transform" in parts else None,
        )
        model._check()
        return model

    def _check(self) -> None:
        projection = self.projection
        if projection and not (
            projection.matrix.shape[1:] == (projection.width * (2 * projection.reach + 1),)
            and 0 < projection.width <= self.front_end.dimension
        ):
            raise ValueError("its projection does not fit its front end")
        dimension = (projection or self.front_end).dimension
        if any(part and not part.fits(dimension) for part in (self.mapping, self.transform)):
            raise ValueError("its mapping or its transform does not fit its front end")
        if self.voice:
            self.voice.check(1, self.front_end.dimension)
        for gmm in filter(None, (self.gmm, self.canonical)):
            gmm.check(self.hmms.senones, dimension)
        if self.origin and not self.origin.fits(self.front_end, self.gmm):
            raise ValueError("its origin does not fit its mixtures")
