"""An fMLLR transform for each speaker of a corpus, and alignments that use them."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.acoustic.fmllr import FmllrStatistics, speech_only
from nevisa_fst.graph import GraphSettings
from nevisa_fst.progress import track
from nevisa_fst.training.alignment import Alignment, align
from nevisa_fst.training.shards import Shard, Transforms

_ESTIMATES = 2  # Of each transform, from the first pass's alignment.


def final_alignments(
    model: AcousticModel, settings: GraphSettings, shards: Sequence[Shard], executor: Executor
) -> list[Alignment]:
    """The best forced alignment of each shard that a trained model can give, with all that it has learned.

    A speaker-adaptive model aligns twice, and adapts to each speaker in between. The shards must have been
    made with `model.front_end`, but need not be those that it was trained on.
    """

    def aligned(transforms: Transforms) -> list[Alignment]:
        own = (shard.own(transforms) for shard in shards)
        return list(
            track(executor.map(partial(align, model, settings), shards, own), "aligning", len(shards))
        )

    transforms: Transforms = {}
    alignments = aligned(transforms)
    if model.canonical is None:
        return alignments
    for _ in range(_ESTIMATES):
        transforms = speaker_transforms(model, shards, alignments, transforms, executor)
    return aligned(transforms)


def speaker_transforms(
    model: AcousticModel,
    shards: Sequence[Shard],
    alignments: Sequence[Alignment],
    earlier: Transforms,
    executor: Executor,
) -> Transforms:
    """One EM step for each speaker, from its `earlier` transform if it has one.

    A speaker's statistics are far larger than its transform. So each shard's task takes the speakers that
    first appear in it, and follows them one at a time through the other shards.
    """
    places = defaultdict[str, list[tuple[Shard, Alignment]]](list)
    newcomers = []
    for shard, alignment in zip(shards, alignments, strict=True):
        speakers = dict.fromkeys(shard.speakers)
        newcomers.append({speaker: places[speaker] for speaker in speakers if speaker not in places})
        for speaker in speakers:
            places[speaker].append((shard, alignment))
    prior = FmllrStatistics.prior(model.hmms, model.canonical or model.gmm)
    own = (shard.own(earlier) for shard in shards)
    found = track(executor.map(partial(_transforms, model, prior), newcomers, own), "speakers", len(shards))
    return {speaker: transform for some in found for speaker, transform in some.items()}


def _transforms(
    model: AcousticModel,
    prior: FmllrStatistics,
    places: dict[str, list[tuple[Shard, Alignment]]],
    earlier: Transforms,
) -> Transforms:
    gmm, found = model.canonical or model.gmm, {}
    for speaker, pairs in places.items():
        statistics, start = prior, earlier.get(speaker)
        for shard, alignment in pairs:
            stored = shard.features
            spans = [span for span, who in zip(shard.spans, shard.speakers, strict=True) if who == speaker]
            features = np.concatenate([model.project(stored[span]) for span in spans])
            senones = speech_only(model.hmms, np.concatenate([alignment.senones[span] for span in spans]))
            statistics += FmllrStatistics.of_frames(gmm, features, senones, start)
        found[speaker] = statistics.solve(start)
    return found
