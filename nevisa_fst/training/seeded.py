"""Training that starts from a given model, whose senones it keeps: re-training, or adaptation by MLLR."""

import operator
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.adaptation.mllr import MllrSettings, estimate_mllr, regression_tree
from nevisa_fst.errors import NevisaError
from nevisa_fst.graph import GraphSettings
from nevisa_fst.progress import report, track
from nevisa_fst.training.alignment import Alignment, align
from nevisa_fst.training.mixtures import MixtureStatistics, Moments, accumulate, reestimate, split
from nevisa_fst.training.shards import Shard


@dataclass(frozen=True)
class SeededSettings:
    passes: int = 3
    """Each pass aligns the data and then estimates the model."""
    iterations: int = 2
    """EM iterations on each pass's alignment."""
    gaussians: int = 16
    frames_per_gaussian: int = 20
    """Re-training grows or thins each mixture to as many components as these two allow."""
    regression_classes: int = 32
    mllr: MllrSettings = field(default_factory=MllrSettings)
    graph: GraphSettings = field(default_factory=GraphSettings)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, int) and value < 1:
                raise ValueError(f"{name} must be at least 1")


@dataclass(frozen=True)
class SeededTrainer:
    """The shards must have been made with the seed's front end."""

    shards: Sequence[Shard]
    executor: Executor
    settings: SeededSettings = field(default_factory=SeededSettings)

    def retrain(self, seed: AcousticModel) -> AcousticModel:
        """Estimate mixtures and transitions anew. A senone with too few frames keeps the seed's mixture."""
        settings, model = self.settings, seed
        for turn in range(settings.passes):
            alignments = self._align(model, f"re-training, pass {turn + 1}/{settings.passes}")
            counts = np.sum([alignment.transition_counts(model.hmms) for alignment in alignments], axis=0)
            sizes = np.minimum(
                settings.gaussians, counts.sum(axis=1).astype(int) // settings.frames_per_gaussian
            )
            gmm = model.gmm
            for _ in range(settings.iterations):
                gmm = split(gmm, np.minimum(sizes, 2 * np.count_nonzero(gmm.weights, axis=1)))
                gmm = reestimate(gmm, _heaviest(self._moments(gmm, alignments), sizes))
            model = replace(model, hmms=model.hmms.with_transitions(counts), gmm=gmm, origin=None)
        return model

    def adapt(self, seed: AcousticModel) -> AcousticModel:
        """Move the seed's means by MLLR, and change nothing else. Fillers have transforms of their own."""
        settings, model = self.settings, seed
        classes = regression_tree(seed.gmm, settings.regression_classes, seed.hmms.is_filler)
        for turn in range(settings.passes):
            alignments = self._align(model, f"MLLR, pass {turn + 1}/{settings.passes}")
            for _ in range(settings.iterations):
                mllr = estimate_mllr(seed.gmm, self._moments(model.gmm, alignments), classes, settings.mllr)
                model = replace(seed, gmm=mllr(seed.gmm))
        return model

    def _align(self, model: AcousticModel, name: str) -> list[Alignment]:
        entries = (entry for shard in self.shards for entry in shard.lexicon.values())
        spoken = {phone for entry in entries for variant in entry for phone in variant.phones}
        if missing := sorted(spoken - set(model.hmms.phones)):
            raise NevisaError(f"the seed model lacks these phones of the transcripts: {' '.join(missing)}")
        aligning = self.executor.map(partial(align, model, self.settings.graph), self.shards)
        alignments = list(track(aligning, name, len(self.shards)))
        aligned = [bool(found) for each in alignments for found in each.aligned[list(each.bounds[:-1])]]
        if not any(aligned):
            raise NevisaError("the seed model could not align any utterance with its transcript")
        report(f"{name}: {sum(aligned)} of {len(aligned)} utterances aligned")
        return alignments

    def _moments(self, gmm: Gmm, alignments: Sequence[Alignment]) -> Moments:
        total: MixtureStatistics = reduce(
            operator.add, self.executor.map(partial(_statistics, gmm), self.shards, alignments)
        )
        return total.moments


def _statistics(gmm: Gmm, shard: Shard, alignment: Alignment) -> MixtureStatistics:
    return accumulate(gmm, shard.features, alignment.senones)


def _heaviest(moments: Moments, sizes: NDArray[np.integer]) -> Moments:
    """The moments of each senone's `sizes` most occupied components, and zero for the others."""
    ranks = np.argsort(-moments[..., 0], axis=1).argsort(axis=1)
    return np.where((ranks < sizes[:, None])[..., None], moments, 0.0)
