"""A recipe's stages, pass by pass, with a checkpoint after each."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nevisa_fst.acoustic import AcousticModel, Hmms
from nevisa_fst.corpus import Problem
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import report
from nevisa_fst.store import Folder, fingerprint, save_array
from nevisa_fst.training.checkpoints import CHECKPOINT_FORMAT
from nevisa_fst.training.mixtures import flat_gmm
from nevisa_fst.training.passes import Outcome, Pass
from nevisa_fst.training.recipe import Recipe
from nevisa_fst.training.shards import Shard, Transforms
from nevisa_fst.training.warps import normalise_speakers

UNALIGNABLE = "could not be aligned with its transcript"


@dataclass(frozen=True)
class Trainer:
    recipe: Recipe
    language: Language
    shards: Sequence[Shard]
    work: Path
    executor: Executor

    def run(self, seed: AcousticModel | None = None) -> tuple[AcousticModel, list[Problem]]:
        """Train, reading back each pass that `work` holds. Also lists what the last pass could not align.

        A checkpoint is named after everything that led to it, so changed data or settings never meet a
        stale one, and a changed stage reuses those before it. A `seed` takes the place of the flat start.
        """
        recipe = self.recipe
        hmms = Hmms.monophones(self.language.phones, recipe.topology)
        model = AcousticModel(recipe.front_end, hmms, flat_gmm(hmms.senones, self.shards[0].features))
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
                if CHECKPOINT_FORMAT.holds(path):
                    name += ", from its checkpoint"
                else:
                    some = self._limited_to(shards, stage.minutes)
                    step = Pass(recipe, self.language, some, self.executor, transforms)
                    if stage.baum_welch:
                        _store(path, step.baum_welch(model, stage, turn, name=name))
                    else:
                        flat = number == 0 and not seed
                        _store(path, step.viterbi(model, stage, turn, flat=flat, name=name))
                model, transforms, log_likelihood, unaligned = CHECKPOINT_FORMAT.read(path, _restore)
                report(
                    f"{name}: {model.hmms.senones} senones, {model.gmm.gaussians} Gaussians, "
                    f"log-likelihood {log_likelihood:.2f} a frame"
                )
        return replace(model, voice=voice), [Problem(id, UNALIGNABLE) for id in unaligned]

    def _limited_to(self, shards: Sequence[Shard], minutes: float) -> list[Shard]:
        """Taken evenly from across the corpus."""
        held = sum(shard.bounds[-1] for shard in shards) * self.recipe.front_end.frame_seconds / 60
        count = math.ceil(len(shards) * min(1.0, minutes / held))
        return [shards[i * len(shards) // count] for i in range(count)]


def _store(path: Path, outcome: Outcome) -> None:
    model, transforms, log_likelihood, unaligned = outcome
    header = {"log_likelihood": log_likelihood, "unaligned": unaligned, "speakers": list(transforms)}
    with CHECKPOINT_FORMAT.writing(path, header | model.header()) as folder:
        model.write_arrays(folder)
        if transforms:
            save_array(folder / "transforms.npy", np.array(list(transforms.values())))


def _restore(checkpoint: Folder) -> Outcome:
    header = checkpoint.header
    speakers = header.get("speakers")
    transforms = dict(zip(speakers, checkpoint.mapped("transforms"), strict=True)) if speakers else {}
    return Outcome(AcousticModel.read(checkpoint), transforms, header["log_likelihood"], header["unaligned"])
