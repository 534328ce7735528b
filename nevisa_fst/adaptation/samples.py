"""The speech that a model is adapted to. Every method takes a model and samples, and gives new acoustics."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, HybridModel
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.audio import Audio
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features
from nevisa_fst.graph import Graph, Mark
from nevisa_fst.model import Model
from nevisa_fst.search import search


@dataclass(frozen=True, eq=False)
class Sample:
    id: str
    audio: Audio
    transcript: Graph
    """Its words with their variants and optional pauses, whether they were given or recognized."""
    clean: Audio | None = None
    """The same speech recorded at once without the distortion, for the methods that learn from pairs."""


Method = Callable[[Model, Sequence[Sample]], Acoustics]
"""The HMMs stay as they are, so that no graph changes."""


def as_gmm(acoustic: Acoustics, method: str) -> AcousticModel:
    """For a method that works inside that kind of model."""
    if acoustic.kind != AcousticModel.kind:
        raise NevisaError(f"{method} needs a model of Gaussian mixtures, and this one is a {acoustic.kind}")
    return cast("AcousticModel", acoustic)


def as_network(acoustic: Acoustics) -> HybridModel:
    if acoustic.kind != HybridModel.kind:
        raise NevisaError("this method adapts only a network, and the model has Gaussian mixtures")
    return cast("HybridModel", acoustic)


class Aligned(NamedTuple):
    sample: Sample
    features: Features
    """As `analyse` gives them."""
    speech: NDArray[np.bool_]
    senones: NDArray[np.intp]
    log_likelihood: float


def aligned(model: Model, samples: Iterable[Sample]) -> Iterator[Aligned]:
    """The best path through each transcript. A sample that cannot hold its words is passed over."""
    settings, acoustic = replace(model.decoding.grammar, lattice_beam=0.0), model.acoustic
    for sample in samples:
        features, speech = acoustic.analyse(sample.audio)
        if not len(features):
            continue
        path = search(
            sample.transcript, features, settings, score=acoustic.score, trace=Mark.NONE
        ).best_path()
        if path.complete:
            log_likelihood = -settings.lm_weight * float(path.acoustic[-1])
            yield Aligned(sample, features, speech, path.alignment[0].astype(np.intp), log_likelihood)


def transcript_graph(model: Model, words: Sequence[str]) -> Graph | None:
    """For normalised words; `None` if one of them cannot be pronounced."""
    from nevisa_fst.grammar import phrase_acceptor
    from nevisa_fst.graph.compiler import compiler_for

    if len(lexicon := model.language.pronounce(words)) < len(set(words)):
        return None
    compiler = compiler_for(model.acoustic.hmms, model.decoding.graph, model.acoustic.diction)
    return compiler.alignment_graph(phrase_acceptor([list(words)]), lexicon)
