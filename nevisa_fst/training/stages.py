"""Training, pass by pass. Each step maps a pure function over the shards and sums the results."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from nevisa_fst.acoustic import AcousticModel, Gmm, Hmms
from nevisa_fst.acoustic.origin import Origin
from nevisa_fst.adaptation.fmllr import speech_only
from nevisa_fst.cluster import Cluster
from nevisa_fst.corpus import Problem
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Projection
from nevisa_fst.lexicon import Diction, Language
from nevisa_fst.progress import report, track
from nevisa_fst.store import Folder, FolderFormat, fingerprint
from nevisa_fst.training.alignment import Alignment, align, segment_linearly
from nevisa_fst.training.baum_welch import Expectations, expect, maximise, with_one_more_component
from nevisa_fst.training.clustering import cluster_phones, tie_by_clustering
from nevisa_fst.training.diction import DictionCounts
from nevisa_fst.training.fillers import seed_fillers
from nevisa_fst.training.mixtures import MixtureStatistics, accumulate, flat_gmm, reestimate, split
from nevisa_fst.training.origins import OriginStatistics, undoable_axes, with_dropped_axes
from nevisa_fst.training.projections import LdaStatistics, MlltStatistics, PcaStatistics
from nevisa_fst.training.recipe import Recipe, Stage
from nevisa_fst.training.shards import Shard, Transforms
from nevisa_fst.training.speakers import speaker_transforms
from nevisa_fst.training.tree import tie_by_tree
from nevisa_fst.training.triphones import TriphoneStatistics
from nevisa_fst.training.warps import normalise_speakers

Value = TypeVar("Value")

UNALIGNABLE = "could not be aligned with its transcript"

_NOTHING_ALIGNED = "no utterance could be aligned: the audio is too short for its transcripts"
_CHECKPOINT = FolderFormat("checkpoint", 1)
_GROWING_SHARE = 0.7  # Mixtures reach their size this far through a stage, and settle during the rest.


@dataclass(frozen=True)
class Trainer:
    recipe: Recipe
    language: Language
    shards: Sequence[Shard]
    work: Path
    executor: Executor
    transforms: Transforms = field(default_factory=dict)
    """In a speaker-adaptive stage, those that every step sees the features through."""

    def run(self, seed: AcousticModel | None = None) -> tuple[AcousticModel, list[Problem]]:
        """Train, reading back each pass that `work` holds. Also lists what the last pass could not align.

        A checkpoint is named after everything that led to it, so changed data or settings never meet a
        stale one, and a changed stage reuses those before it. A `seed` takes the place of the flat start.
        """
        recipe = self.recipe
        hmms = Hmms.monophones(self.language.phones, recipe.topology)
        model = AcousticModel(recipe.front_end, hmms, self._flat_gmm(hmms, None))
        data = [(shard.path.name, shard.transcripts, shard.lexicon) for shard in self.shards]
        classes = sorted(map(sorted, self.language.phone_classes.values()))
        key = fingerprint(data, classes, hmms.fingerprint, recipe.decoding.graph)
        if recipe.double_length:
            key = fingerprint(key, sorted(self.language.phones_named(recipe.double_length.split())))
        if seed:
            if (seed.front_end, seed.hmms.fingerprint) != (recipe.front_end, hmms.fingerprint):
                raise NevisaError("a seed needs the language's monophones, and the recipe's front end")
            model, key = seed, fingerprint(key, seed.hmms.transitions, seed.gmm.coefficients)
        transforms: Transforms = {}
        shards, voice = self.shards, None
        for number, stage in enumerate(recipe.stages):
            if stage.sat or stage.vtln:
                key = fingerprint(key, [shard.speakers for shard in self.shards])
            if stage.vtln:
                path, transforms = self.work / f"warps-{key}", {}
                shards, voice = normalise_speakers(model, recipe.decoding.graph, shards, path, self.executor)
            for turn in range(stage.passes):
                key = fingerprint(key, stage, turn)
                path = self.work / f"pass-{key}"
                name = (
                    f"stage {number + 1}/{len(recipe.stages)} ({stage.tying}), pass {turn + 1}/{stage.passes}"
                )
                if _CHECKPOINT.holds(path):
                    name += ", from its checkpoint"
                else:
                    trainer = replace(self, shards=shards, transforms=transforms)._limited_to(stage.minutes)
                    if stage.baum_welch:
                        trainer._baum_welch_pass(model, stage, turn, name=name, checkpoint=path)
                    else:
                        flat = number == 0 and not seed
                        trainer._train_pass(model, stage, turn, flat=flat, name=name, checkpoint=path)
                with _CHECKPOINT.reading(path) as folder:
                    model, transforms, header = AcousticModel.read(folder), _transforms(folder), folder.header
                report(
                    f"{name}: {model.hmms.senones} senones, {model.gmm.gaussians} Gaussians, "
                    f"log-likelihood {header['log_likelihood']:.2f} a frame"
                )
        return replace(model, voice=voice), [Problem(id, UNALIGNABLE) for id in header["unaligned"]]

    def _limited_to(self, minutes: float) -> "Trainer":
        """This trainer with shards taken evenly from across the corpus."""
        held = sum(shard.bounds[-1] for shard in self.shards) * self.recipe.front_end.frame_seconds / 60
        count = math.ceil(len(self.shards) * min(1.0, minutes / held))
        return replace(self, shards=[self.shards[i * len(self.shards) // count] for i in range(count)])

    def _train_pass(
        self, model: AcousticModel, stage: Stage, turn: int, *, flat: bool, name: str, checkpoint: Path
    ) -> None:
        """Align with `model`, estimate a better one, and store it."""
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
        _store(checkpoint, model, transforms, log_likelihood, unaligned)

    def _baum_welch_pass(
        self, model: AcousticModel, stage: Stage, turn: int, *, name: str, checkpoint: Path
    ) -> None:
        """Split the mixtures of `model` once if they may grow, re-estimate it, and store it."""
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
        _store(checkpoint, model, self.transforms, log_likelihood, expected.unaligned)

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
                projection = Projection(self._sum("PCA", _pca_statistics, alignments).solve(stage.pca))
            hmms = self._tie(model.hmms, projection, stage, alignments)
            gmm = self._flat_gmm(hmms, projection)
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
            statistics = self._sum(name, partial(_mixture_statistics, gmm, projection), alignments, self._own)
            gmm = reestimate(gmm, statistics.moments)

        canonical = gmm if stage.sat else None
        if canonical:
            unadapted = self._sum(
                name, partial(_unadapted_statistics, gmm, projection), alignments, self._own
            )
            gmm = reestimate(canonical, unadapted.moments)
        model = AcousticModel(model.front_end, hmms, gmm, projection, canonical, diction)
        if turn == stage.passes - 1:
            model = replace(model, origin=self._origin(model, alignments))
        return model, statistics.log_likelihood / int(frames.sum())

    def _origin(self, model: AcousticModel, alignments: Sequence[Alignment]) -> Origin | None:
        if (kept := undoable_axes(model.front_end, model.projection)) is None:
            return None
        frames = self._sum("covariance", _pca_statistics, alignments)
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
        statistics = self._sum("LDA", partial(_lda_statistics, hmms, splicing), alignments)
        return splicing.then(statistics.solve(stage.lda))

    def _mllt(
        self, hmms: Hmms, gmm: Gmm, projection: Projection | None, alignments: Sequence[Alignment]
    ) -> tuple[Gmm, Projection]:
        matrix = self._sum("MLLT", partial(_mllt_statistics, hmms, gmm, projection), alignments).solve()
        projection = projection or Projection.identity(len(matrix))
        return replace(gmm, means=gmm.means @ matrix.T), projection.then(matrix)

    def _tie(
        self, hmms: Hmms, projection: Projection | None, stage: Stage, alignments: Sequence[Alignment]
    ) -> Hmms:
        if stage.tying == "monophone":
            return Hmms.monophones(hmms.phones, hmms.topology)
        statistics = self._sum(
            "triphones", partial(_triphone_statistics, hmms, projection), alignments, self._own
        )
        if stage.tying == "cluster":
            return tie_by_clustering(hmms, statistics, stage.senones)
        classes = self.language.phone_classes.values() or cluster_phones(hmms, statistics)
        return tie_by_tree(hmms, statistics, classes, stage.senones, stage.frames_per_senone)

    def _flat_gmm(self, hmms: Hmms, projection: Projection | None) -> Gmm:
        return flat_gmm(hmms.senones, self.shards[0].projected(projection, self.transforms))

    @property
    def _own(self) -> list[Transforms]:
        return [shard.own(self.transforms) for shard in self.shards]

    def _map(self, name: str, function: Callable[..., Value], *columns: Sequence[Any]) -> Iterator[Value]:
        return track(self.executor.map(function, self.shards, *columns), name, len(self.shards))

    def _sum(self, name: str, function: Callable[..., Value], *columns: Sequence[Any]) -> Value:
        if isinstance(self.executor, Cluster):
            return _total(track(self.executor.subtotals(function, self.shards, *columns), name))
        return _total(self._map(name, function, *columns))


def _store(
    path: Path, model: AcousticModel, transforms: Transforms, log_likelihood: float, unaligned: Sequence[str]
) -> None:
    header = {"log_likelihood": log_likelihood, "unaligned": unaligned, "speakers": list(transforms)}
    with _CHECKPOINT.writing(path, header | model.header()) as folder:
        model.write_arrays(folder)
        if transforms:
            np.save(folder / "transforms.npy", list(transforms.values()))


def _transforms(checkpoint: Folder) -> Transforms:
    speakers = checkpoint.header.get("speakers")
    return dict(zip(speakers, checkpoint.mapped("transforms"), strict=True)) if speakers else {}


def _total(values: Iterable[Value]) -> Value:
    return reduce(operator.add, values)


def _mixture_statistics(
    gmm: Gmm, projection: Projection | None, shard: Shard, alignment: Alignment, transforms: Transforms
) -> MixtureStatistics:
    return accumulate(gmm, shard.projected(projection, transforms), alignment.senones)


def _unadapted_statistics(
    canonical: Gmm, projection: Projection | None, shard: Shard, alignment: Alignment, transforms: Transforms
) -> MixtureStatistics:
    """For the mixtures of a first pass: the same components, over frames that no transform has moved."""
    adapted, unadapted = shard.projected(projection, transforms), shard.projected(projection)
    return accumulate(canonical, adapted, alignment.senones, unadapted)


def _triphone_statistics(
    hmms: Hmms, projection: Projection | None, shard: Shard, alignment: Alignment, transforms: Transforms
) -> TriphoneStatistics:
    features = shard.projected(projection, transforms)[alignment.aligned]
    return TriphoneStatistics.of_frames(hmms, alignment.contexts(hmms), features)


def _pca_statistics(shard: Shard, alignment: Alignment) -> PcaStatistics:
    return PcaStatistics.of_frames(shard.features[alignment.aligned])


def _lda_statistics(hmms: Hmms, splicing: Projection, shard: Shard, alignment: Alignment) -> LdaStatistics:
    return LdaStatistics.of_frames(
        hmms.senones, shard.projected(splicing), speech_only(hmms, alignment.senones)
    )


def _mllt_statistics(
    hmms: Hmms, gmm: Gmm, projection: Projection | None, shard: Shard, alignment: Alignment
) -> MlltStatistics:
    return MlltStatistics.of_frames(gmm, shard.projected(projection), speech_only(hmms, alignment.senones))
