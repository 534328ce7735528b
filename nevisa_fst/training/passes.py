"""One pass of training. Each step maps a pure function over the shards and sums the results."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from nevisa_fst.acoustic import AcousticModel, Gmm, Hmms
from nevisa_fst.acoustic.origin import Origin
from nevisa_fst.cluster import Cluster
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Projection
from nevisa_fst.lexicon import Diction, Language
from nevisa_fst.progress import track
from nevisa_fst.training.alignment import Alignment, align, segment_linearly
from nevisa_fst.training.baum_welch import Expectations, expect, maximise, with_one_more_component
from nevisa_fst.training.clustering import cluster_phones, tie_by_clustering
from nevisa_fst.training.diction import DictionCounts
from nevisa_fst.training.fillers import seed_fillers
from nevisa_fst.training.gathering import (
    lda_statistics,
    mixture_statistics,
    mllt_statistics,
    pca_statistics,
    triphone_statistics,
    unadapted_statistics,
)
from nevisa_fst.training.mixtures import flat_gmm, reestimate, split
from nevisa_fst.training.origins import OriginStatistics, undoable_axes, with_dropped_axes
from nevisa_fst.training.recipe import Recipe, Stage
from nevisa_fst.training.shards import Shard, Transforms
from nevisa_fst.training.speakers import speaker_transforms
from nevisa_fst.training.tree import tie_by_tree

Value = TypeVar("Value")

_NOTHING_ALIGNED = "no utterance could be aligned: the audio is too short for its transcripts"
_GROWING_SHARE = 0.7  # Mixtures reach their size this far through a stage, and settle during the rest.


class Outcome(NamedTuple):
    model: AcousticModel
    transforms: Transforms
    log_likelihood: float
    """A frame."""
    unaligned: Sequence[str]


@dataclass(frozen=True)
class Pass:
    recipe: Recipe
    language: Language
    shards: Sequence[Shard]
    executor: Executor
    transforms: Transforms
    """In a speaker-adaptive stage, those that every step sees the features through."""

    def viterbi(self, model: AcousticModel, stage: Stage, turn: int, *, flat: bool, name: str) -> Outcome:
        """Align with `model`, and estimate a better one."""
        if flat and turn == 0:
            doubled = self.language.phones_named(self.recipe.double_length.split())
            alignments = list(self._map(name, partial(segment_linearly, model.hmms, doubled=doubled)))
        else:
            alignments = list(self._map(name, partial(align, model, self.recipe.decoding.graph), self._own))
            if not any(alignment.aligned.any() for alignment in alignments):
                raise NevisaError(_NOTHING_ALIGNED)
        transforms: Transforms = {}
        if stage.sat:
            transforms = speaker_transforms(model, self.shards, alignments, self.transforms, self.executor)
        model, log_likelihood = replace(self, transforms=transforms)._estimate(
            model, stage, turn, alignments, flat=flat, name=name
        )
        unaligned = [
            id
            for shard, alignment in zip(self.shards, alignments, strict=True)
            for id, aligned in zip(shard.ids, alignment.aligned[list(shard.bounds[:-1])], strict=True)
            if not aligned
        ]
        return Outcome(model, transforms, log_likelihood, unaligned)

    def baum_welch(self, model: AcousticModel, stage: Stage, turn: int, *, name: str) -> Outcome:
        """Split the mixtures of `model` once if they may grow, and re-estimate it."""
        graph = self.recipe.decoding.graph

        def expectations(model: AcousticModel) -> Expectations:
            expected = self._sum(name, partial(expect, model, graph, stage.beam), self._own)
            if not expected.frames.any():
                raise NevisaError(_NOTHING_ALIGNED)
            return expected

        if np.count_nonzero(model.gmm.weights, axis=1).min() < stage.gaussians:
            expected = expectations(model)
            frames = expected.frames.astype(int) * (expected.examples >= stage.min_examples)
            most = np.minimum(stage.gaussians, frames // stage.frames_per_gaussian)
            model = with_one_more_component(model, most)
        for _ in range(stage.iterations):
            model = maximise(model, expected := expectations(model), stage.min_examples)
        if turn == stage.passes - 1 and undoable_axes(model.front_end, model.projection) is not None:
            alignments = list(self._map(name, partial(align, model, graph), self._own))
            model = replace(model, origin=self._origin(model, alignments))
        log_likelihood = expected.log_likelihood / float(expected.frames.sum())
        return Outcome(model, self.transforms, log_likelihood, expected.unaligned)

    def _estimate(
        self,
        model: AcousticModel,
        stage: Stage,
        turn: int,
        alignments: Sequence[Alignment],
        *,
        flat: bool,
        name: str,
    ) -> tuple[AcousticModel, float]:
        """A better model from the alignments of `model`, and its log-likelihood a frame."""
        hmms, gmm, projection = model.hmms, model.canonical or model.gmm, model.projection
        diction = self._diction(model, stage, alignments)
        if turn == 0 and not flat:
            if stage.lda:
                projection = self._lda(hmms, stage, alignments)
            if stage.pca:
                projection = Projection(self._sum("PCA", pca_statistics, alignments).solve(stage.pca))
            hmms = self._tie(model.hmms, projection, stage, alignments)
            gmm = flat_gmm(hmms.senones, self.shards[0].projected(projection, self.transforms))
            alignments = [alignment.retied(model.hmms, hmms) for alignment in alignments]
        if turn > 0 or not flat:
            hmms = hmms.with_transitions(_total(each.transition_counts(hmms) for each in alignments))
        if flat and turn <= stage.passes // 3:
            alignments = [seed_fillers(hmms, *pair) for pair in zip(self.shards, alignments, strict=True)]

        frames = _total(np.bincount(a.senones[a.aligned], minlength=hmms.senones) for a in alignments)
        for iteration in range(turn * stage.iterations, (turn + 1) * stage.iterations):
            if stage.mllt and iteration % stage.iterations == stage.iterations // 2:
                gmm, projection = self._mllt(hmms, gmm, projection, alignments)
            grown = min(1.0, iteration / (_GROWING_SHARE * stage.passes * stage.iterations))
            gmm = split(gmm, np.minimum(round(stage.gaussians**grown), frames // stage.frames_per_gaussian))
            statistics = self._sum(name, partial(mixture_statistics, gmm, projection), alignments, self._own)
            gmm = reestimate(gmm, statistics.moments)

        canonical = gmm if stage.sat else None
        if canonical:
            unadapted = self._sum(name, partial(unadapted_statistics, gmm, projection), alignments, self._own)
            gmm = reestimate(canonical, unadapted.moments)
        model = AcousticModel(model.front_end, hmms, gmm, projection, canonical, diction)
        if turn == stage.passes - 1:
            model = replace(model, origin=self._origin(model, alignments))
        return model, statistics.log_likelihood / int(frames.sum())

    def _origin(self, model: AcousticModel, alignments: Sequence[Alignment]) -> Origin | None:
        if (kept := undoable_axes(model.front_end, model.projection)) is None:
            return None
        frames = self._sum("covariance", pca_statistics, alignments)
        axes = with_dropped_axes(kept, frames)
        statistics = self._sum("origin", partial(OriginStatistics.of_shard, model.gmm, axes), alignments)
        origin: Origin = statistics.solve(axes, frames)
        return origin

    def _diction(self, model: AcousticModel, stage: Stage, alignments: Sequence[Alignment]) -> Diction:
        if not (stage.pronunciations or stage.pauses):
            return model.diction
        counts = DictionCounts()
        for more in self._map("pronunciations", partial(DictionCounts.of_shard, model.hmms), alignments):
            counts += more
        return replace(
            counts.pauses() if stage.pauses else model.diction,
            variants=counts.variants() if stage.pronunciations else model.diction.variants,
        )

    def _lda(self, hmms: Hmms, stage: Stage, alignments: Sequence[Alignment]) -> Projection:
        splicing = Projection.identity(self.recipe.front_end.mfcc.cepstra, stage.splice)
        statistics = self._sum("LDA", partial(lda_statistics, hmms, splicing), alignments)
        return splicing.then(statistics.solve(stage.lda))

    def _mllt(
        self, hmms: Hmms, gmm: Gmm, projection: Projection | None, alignments: Sequence[Alignment]
    ) -> tuple[Gmm, Projection]:
        matrix = self._sum("MLLT", partial(mllt_statistics, hmms, gmm, projection), alignments).solve()
        projection = projection or Projection.identity(len(matrix))
        return replace(gmm, means=gmm.means @ matrix.T), projection.then(matrix)

    def _tie(
        self, hmms: Hmms, projection: Projection | None, stage: Stage, alignments: Sequence[Alignment]
    ) -> Hmms:
        if stage.tying == "monophone":
            return Hmms.monophones(hmms.phones, hmms.topology)
        statistics = self._sum(
            "triphones", partial(triphone_statistics, hmms, projection), alignments, self._own
        )
        if stage.tying == "cluster":
            return tie_by_clustering(hmms, statistics, stage.senones)
        classes = self.language.phone_classes.values() or cluster_phones(hmms, statistics)
        return tie_by_tree(hmms, statistics, classes, stage.senones, stage.frames_per_senone)

    @property
    def _own(self) -> list[Transforms]:
        return [shard.own(self.transforms) for shard in self.shards]

    def _map(self, name: str, function: Callable[..., Value], *columns: Sequence[Any]) -> Iterator[Value]:
        return track(self.executor.map(function, self.shards, *columns), name, len(self.shards))

    def _sum(self, name: str, function: Callable[..., Value], *columns: Sequence[Any]) -> Value:
        if isinstance(self.executor, Cluster):
            return _total(track(self.executor.subtotals(function, self.shards, *columns), name))
        return _total(self._map(name, function, *columns))


def _total(values: Iterable[Value]) -> Value:
    return reduce(operator.add, values)
