"""Segmental k-means, pass by pass. Each step maps a pure function over the shards and sums the results."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from nevisa_fst.acoustic import AcousticModel, Gmm, Hmms
from nevisa_fst.corpus import Problem
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import report, track
from nevisa_fst.store import FolderFormat, fingerprint
from nevisa_fst.training.alignment import Alignment, align, segment_linearly
from nevisa_fst.training.clustering import cluster_phones, tie_by_clustering
from nevisa_fst.training.fillers import seed_fillers
from nevisa_fst.training.mixtures import MixtureStatistics, accumulate, flat_gmm, reestimate, split
from nevisa_fst.training.recipe import Recipe, Stage
from nevisa_fst.training.shards import Shard
from nevisa_fst.training.tree import tie_by_tree
from nevisa_fst.training.triphones import TriphoneStatistics

Value = TypeVar("Value")

_CHECKPOINT = FolderFormat("checkpoint", 1)
_GROWING_SHARE = 0.7  # Mixtures reach their size this far through a stage, and settle during the rest.


@dataclass(frozen=True)
class Trainer:
    recipe: Recipe
    language: Language
    shards: Sequence[Shard]
    work: Path
    executor: Executor

    def run(self) -> tuple[AcousticModel, list[Problem]]:
        """Train, reading back each pass that `work` holds. Also lists what the last pass could not align.

        A checkpoint is named after everything that led to it, so changed data or settings never meet a
        stale one, and a changed stage reuses those before it.
        """
        recipe = self.recipe
        hmms = Hmms.monophones(self.language.phones, recipe.topology)
        model = AcousticModel(recipe.front_end, hmms, self._flat_gmm(hmms))
        data = [(shard.path.name, shard.transcripts, shard.lexicon) for shard in self.shards]
        classes = sorted(map(sorted, self.language.phone_classes.values()))
        key = fingerprint(data, classes, hmms.fingerprint, recipe.decoding.graph)
        for number, stage in enumerate(recipe.stages):
            trainer = self._limited_to(stage.minutes)
            for turn in range(stage.passes):
                key = fingerprint(key, stage, turn)
                path = self.work / f"pass-{key}"
                name = (
                    f"stage {number + 1}/{len(recipe.stages)} ({stage.tying}), pass {turn + 1}/{stage.passes}"
                )
                if _CHECKPOINT.holds(path):
                    name += ", from its checkpoint"
                else:
                    trainer._train_pass(model, stage, turn, flat=number == 0, name=name, checkpoint=path)
                with _CHECKPOINT.reading(path) as folder:
                    model, header = AcousticModel.read(folder), folder.header
                report(
                    f"{name}: {model.hmms.senones} senones, {model.gmm.gaussians} Gaussians, "
                    f"log-likelihood {header['log_likelihood']:.2f} a frame"
                )
        return model, [Problem(id, "could not be aligned with its transcript") for id in header["unaligned"]]

    def _limited_to(self, minutes: float) -> "Trainer":
        """This trainer with shards taken evenly from across the corpus."""
        held = sum(shard.bounds[-1] for shard in self.shards) * self.recipe.front_end.frame_seconds / 60
        count = math.ceil(len(self.shards) * min(1.0, minutes / held))
        return replace(self, shards=[self.shards[i * len(self.shards) // count] for i in range(count)])

    def _train_pass(
        self, model: AcousticModel, stage: Stage, turn: int, *, flat: bool, name: str, checkpoint: Path
    ) -> None:
        """Align with `model`, estimate a better one, and store it."""
        hmms, gmm = model.hmms, model.gmm
        if flat and turn == 0:
            alignments = list(self._map(name, partial(segment_linearly, hmms)))
        else:
            alignments = list(self._map(name, partial(align, model, self.recipe.decoding.graph)))
            if not any(alignment.aligned.any() for alignment in alignments):
                raise NevisaError("no utterance could be aligned: the audio is too short for its transcripts")
            if turn == 0:
                hmms = self._tie(model.hmms, stage, alignments)
                gmm = self._flat_gmm(hmms)
                alignments = [alignment.retied(model.hmms, hmms) for alignment in alignments]
            hmms = hmms.with_transitions(
                _total(alignment.transition_counts(hmms) for alignment in alignments)
            )
        if flat and turn <= stage.passes // 3:
            alignments = [seed_fillers(hmms, *pair) for pair in zip(self.shards, alignments, strict=True)]

        frames = _total(np.bincount(a.senones[a.aligned], minlength=hmms.senones) for a in alignments)
        for iteration in range(turn * stage.iterations, (turn + 1) * stage.iterations):
            grown = min(1.0, iteration / (_GROWING_SHARE * stage.passes * stage.iterations))
            gmm = split(gmm, np.minimum(round(stage.gaussians**grown), frames // stage.frames_per_gaussian))
            statistics = _total(self._map(name, partial(_mixture_statistics, gmm), alignments))
            gmm = reestimate(gmm, statistics.moments)

        model = replace(model, hmms=hmms, gmm=gmm)
        unaligned = [
            id
            for shard, alignment in zip(self.shards, alignments, strict=True)
            for id, aligned in zip(shard.ids, alignment.aligned[list(shard.bounds[:-1])], strict=True)
            if not aligned
        ]
        header = {"log_likelihood": statistics.log_likelihood / int(frames.sum()), "unaligned": unaligned}
        with _CHECKPOINT.writing(checkpoint, header | model.header()) as folder:
            model.write_arrays(folder)

    def _tie(self, hmms: Hmms, stage: Stage, alignments: Sequence[Alignment]) -> Hmms:
        if stage.tying == "monophone":
            return Hmms.monophones(hmms.phones, hmms.topology)
        statistics = _total(self._map("triphones", partial(_triphone_statistics, hmms), alignments))
        if stage.tying == "cluster":
            return tie_by_clustering(hmms, statistics, stage.senones)
        classes = self.language.phone_classes.values() or cluster_phones(hmms, statistics)
        return tie_by_tree(hmms, statistics, classes, stage.senones, stage.frames_per_senone)

    def _flat_gmm(self, hmms: Hmms) -> Gmm:
        return flat_gmm(hmms.senones, self.shards[0].features)

    def _map(self, name: str, function: Callable[..., Value], *columns: Sequence[Any]) -> Iterator[Value]:
        return track(self.executor.map(function, self.shards, *columns), name, len(self.shards))


def _total(values: Iterable[Value]) -> Value:
    return reduce(operator.add, values)


def _mixture_statistics(gmm: Gmm, shard: Shard, alignment: Alignment) -> MixtureStatistics:
    return accumulate(gmm, shard.features, alignment.senones)


def _triphone_statistics(hmms: Hmms, shard: Shard, alignment: Alignment) -> TriphoneStatistics:
    return TriphoneStatistics.of_frames(hmms, alignment.contexts(hmms), shard.features[alignment.aligned])
