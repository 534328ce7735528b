"""VTLN in training: a warp for each speaker, and the corpus's features as those warps give them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.acoustic.fmllr import speech_only
from nevisa_fst.adaptation.vtln import ENOUGH_SECONDS, Spoken, speaker_warp
from nevisa_fst.graph import GraphSettings
from nevisa_fst.progress import report, track
from nevisa_fst.store import FolderFormat
from nevisa_fst.training.alignment import align
from nevisa_fst.training.mixtures import accumulate, flat_gmm, reestimate, split
from nevisa_fst.training.shards import Shard

_FORMAT = FolderFormat("warps", 1)
_VOICE_GAUSSIANS = (1, 2, 4, 8, 16, 32, 64, 64)
_VOICE_ITERATIONS = 3
_VOICE_FRAMES = 60_000
_FRAMES_PER_GAUSSIAN = 100

_Place = tuple[Shard, int, NDArray[np.integer]]
"""An utterance by its number in a shard, and its speech senones."""


def normalise_speakers(
    model: AcousticModel, settings: GraphSettings, shards: Sequence[Shard], path: Path, executor: Executor
) -> tuple[list[Shard], Gmm]:
    """The shards with warped features, and one mixture for all their speech. `path` is the checkpoint.

    The shards must have kept their samples.
    """
    if not _FORMAT.holds(path):
        warps = speaker_warps(model, settings, shards, executor)
        voice = _voice(_warped(model, shards, warps, executor))
        with _FORMAT.writing(path, {"warps": warps}) as draft:
            np.savez(draft / "voice.npz", allow_pickle=False, **asdict(voice))
    with _FORMAT.reading(path) as folder:
        warps, voice = folder.header["warps"], Gmm(**folder.arrays("voice"))
    if warps:
        report(f"warps of {len(warps)} speakers: from {min(warps.values())} to {max(warps.values())}")
    return _warped(model, shards, warps, executor), voice


def speaker_warps(
    model: AcousticModel, settings: GraphSettings, shards: Sequence[Shard], executor: Executor
) -> dict[str, float]:
    """For the speakers of whom something could be aligned."""
    places, seconds = defaultdict[str, list[_Place]](list), defaultdict[str, float](float)
    alignments = track(executor.map(partial(align, model, settings), shards), "aligning", len(shards))
    for shard, alignment in zip(shards, alignments, strict=True):
        for number, (speaker, span) in enumerate(zip(shard.speakers, shard.spans, strict=True)):
            senones = speech_only(model.hmms, alignment.senones[span])
            if (senones >= 0).any() and seconds[speaker] < ENOUGH_SECONDS:
                places[speaker].append((shard, number, senones))
                seconds[speaker] += (senones >= 0).sum() * model.front_end.frame_seconds
    warps = track(executor.map(partial(_warp, model), places.values()), "warps", len(places))
    return dict(zip(places, warps, strict=True))


def _warp(model: AcousticModel, places: Sequence[_Place]) -> float:
    rate = model.front_end.mfcc.sample_rate
    return speaker_warp(
        model, [Spoken(shard.audio(number, rate), senones) for shard, number, senones in places]
    )


def _warped(
    model: AcousticModel, shards: Sequence[Shard], warps: Mapping[str, float], executor: Executor
) -> list[Shard]:
    front_end = model.front_end
    own = ([warps.get(speaker, front_end.mfcc.warp) for speaker in shard.speakers] for shard in shards)
    done = executor.map(partial(Shard.warped, front_end=front_end), shards, own)
    return list(track(done, "warped features", len(shards)))


def _voice(shards: Sequence[Shard]) -> Gmm:
    step = 1 + sum(int(shard.speech.sum()) for shard in shards) // _VOICE_FRAMES
    frames = np.concatenate([shard.features[shard.speech | ~shard.speech.any()][::step] for shard in shards])
    gmm, senones = flat_gmm(1, frames), np.zeros(len(frames), np.int16)
    for gaussians in _VOICE_GAUSSIANS:
        gmm = split(gmm, np.array([min(gaussians, len(frames) // _FRAMES_PER_GAUSSIAN)]))
        for _ in range(_VOICE_ITERATIONS):
            gmm = reestimate(gmm, accumulate(gmm, frames, senones).moments)
    return gmm
