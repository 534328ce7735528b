"""What to train, as settings that a TOML file can change."""

import math
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

from nevisa_fst.acoustic import Topology
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import FrontEnd, LogMel, Mfcc
from nevisa_fst.features.pretrained import Pretrained
from nevisa_fst.model import Decoding
from nevisa_fst.store import reading_toml, with_table
from nevisa_fst.training.network.settings import NetworkRecipe

_NEED_ALIGNMENTS = ("lda", "pca", "mllt", "sat", "vtln", "pronunciations", "pauses")


@dataclass(frozen=True)
class Stage:
    """One set of senones, trained by segmental k-means from the alignments of the stage before."""

    tying: Literal["monophone", "tree", "cluster"] = "tree"
    senones: int = 500
    """At most this many, for triphones."""
    gaussians: int = 8
    """At most this many in each senone."""
    passes: int = 4
    """Each pass aligns the data and then estimates the model."""
    iterations: int = 4
    """EM iterations on each pass's alignment."""
    frames_per_senone: int = 100
    """A tree does not split off a senone with fewer frames."""
    frames_per_gaussian: int = 20
    minutes: float = math.inf
    """Train on about this much of the corpus. Small models learn no more from all of it."""
    lda: int = 0
    """Project spliced cepstra onto this many discriminants, from this stage on. 0 changes nothing."""
    splice: int = 3
    """LDA sees this many frames on either side."""
    pca: int = field(default=0, kw_only=True)
    """Project cepstra and deltas onto this many principal axes, from this stage on. 0 changes nothing."""
    mllt: bool = False
    """In each pass, turn the features so that diagonal Gaussians fit them better. Later stages keep that."""
    sat: bool = False
    """Speaker-adaptive training: each pass estimates an fMLLR transform for each speaker."""
    vtln: bool = False
    """Begin by choosing a warp for each speaker. Later stages keep the warps."""
    pronunciations: bool = False
    """In each pass, learn which variants are spoken. Later stages keep what was learned, as for `pauses`."""
    pauses: bool = False
    """In each pass, learn how likely a pause is before and after each word."""
    baum_welch: bool = False
    """Go on with the model of the stage before: a pass splits each mixture once, and then re-estimates."""
    beam: float = 200.0
    """Baum-Welch drops the paths whose log-likelihood is this far below the best."""
    min_examples: int = 3
    """Baum-Welch leaves a senone as it was if it is entered fewer times."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in ("lda", "splice", "pca"):
                if value < 0:
                    raise ValueError(f"a stage's {name} must be 0 or more")
            elif not isinstance(value, str | bool) and not value > 0:
                raise ValueError(f"a stage's {name} must be above 0")
        if self.sat and (self.lda or self.mllt):
            raise ValueError("a stage with sat keeps its features; put lda and mllt in a stage before it")
        if self.pca and (self.lda or self.sat):
            raise ValueError("a stage with pca can have neither lda nor sat; put sat in a later stage")
        for name in _NEED_ALIGNMENTS if self.baum_welch else ():
            if getattr(self, name):
                raise ValueError(f"a stage with baum_welch cannot have {name}; put that in a stage before it")
        if self.senones > 30_000:
            raise ValueError("a stage's senones must be at most 30000")


@dataclass(frozen=True)
class Recipe:
    front_end: FrontEnd = field(default_factory=FrontEnd)
    topology: Topology = field(default_factory=Topology)
    stages: tuple[Stage, ...] = (
        Stage("monophone", gaussians=4, passes=10, iterations=2, minutes=25),
        Stage("tree", senones=200, gaussians=4, passes=3, iterations=3, minutes=45),
        Stage("tree", senones=500, gaussians=8, passes=3, iterations=5),
    )
    decoding: Decoding = field(default_factory=Decoding)
    network: NetworkRecipe = field(default_factory=NetworkRecipe)
    """Given any hours or an encoder, the model is a network, and `stages` only align its speech."""
    double_length: str = ""
    """Phones and classes of phones, between spaces, that the flat start gives twice the frames of others."""
    calibration_clips: int = 300
    """How many held-out clips confidence is fitted on. With none it keeps the weights of `decoding`."""

    def __post_init__(self) -> None:
        if self.calibration_clips < 0:
            raise ValueError("calibration_clips must be 0 or more")
        if not self.stages or self.stages[0].tying != "monophone":
            raise ValueError('the first stage must have tying = "monophone"')
        for name in _NEED_ALIGNMENTS:
            if getattr(self.stages[0], name):
                raise ValueError(f"{name} needs the alignments of a trained model; put it in a later stage")
        for before, stage in pairwise(self.stages):
            if stage.baum_welch and stage.tying != before.tying:
                raise ValueError(
                    f'baum_welch keeps the senones of the stage before, so it needs tying = "{before.tying}"'
                )
        if self.network.encoder.name and self.front_end.sample_rate != Pretrained.sample_rate:
            raise ValueError("with an encoder, sample_rate must be 16000, to which audio is resampled")
        if self.network.hours and self.network.front_end.sample_rate != self.front_end.sample_rate:
            raise ValueError("the network's front end must have the sample_rate of the mixtures'")
        for stage in self.stages:
            if stage.lda > (spliced := self.front_end.mfcc.cepstra * (2 * stage.splice + 1)):
                raise ValueError(f"lda is {stage.lda}, but splice = {stage.splice} gives {spliced} values")
            if stage.pca > (values := self.front_end.dimension):
                raise ValueError(f"pca is {stage.pca}, but the front end gives {values} values")


def read_recipe(path: Path | None, encoder: str | None = None) -> Recipe:
    """The default recipe with the file's changes. A sample rate and an encoder bring their own defaults.

    `encoder` comes before any that the file names.
    """
    if encoder == "":
        raise NevisaError("--encoder is empty; name whisper-small, whisper-base, whisper-tiny or a folder")
    with reading_toml(path) if path else nullcontext(dict[str, Any]()) as table:
        rate = with_table(FrontEnd(), table.get("front_end", {}), "front_end.").mfcc.sample_rate
        mfcc = Mfcc.for_rate(rate)
        network, changes = (
            NetworkRecipe(front_end=LogMel(replace(mfcc, power=True))),
            table.pop("network", {}),
        )
        if name := encoder or with_table(network, changes, "network.").encoder.name:
            network = network.over(name)
        network = with_table(network, changes, "network.")
        network = replace(network, encoder=replace(network.encoder, name=name))
        return with_table(Recipe(front_end=FrontEnd(mfcc), network=network), table)
