"""A corpus as shards of features on disk: the unit that every pass maps over."""

import re
import shutil
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import BREATH, NOISE, SILENCE
from nevisa_fst.acoustic.fmllr import Transform, transformed
from nevisa_fst.acoustic.origin import cepstral_mean
from nevisa_fst.audio import Audio
from nevisa_fst.corpus import Problem, Utterance, batches
from nevisa_fst.corpus.checking import training_fault
from nevisa_fst.corpus.lengths import load_short_audio
from nevisa_fst.features import Analysis, Features, FrontEnd, Projection
from nevisa_fst.lexicon import Lexicon, Pronunciation
from nevisa_fst.progress import track
from nevisa_fst.store import FolderFormat, fingerprint, save_array

Transforms = Mapping[str, Transform]
"""By speaker."""

_FORMAT = FolderFormat("features", 2)
_UTTERANCES_A_SHARD = 50
_SAMPLES = "samples.raw"
_TAGGED_FILLERS = {"breath": BREATH, "sil": SILENCE, "silence": SILENCE, "pause": SILENCE, "s": SILENCE}


@dataclass(frozen=True)
class Shard:
    path: Path
    ids: tuple[str, ...]
    transcripts: tuple[tuple[str, ...], ...]
    bounds: tuple[int, ...]
    """Utterance i has the frames from `bounds[i]` up to `bounds[i + 1]`."""
    lexicon: Lexicon
    speakers: tuple[str, ...]
    """Of each utterance. One without a label is a speaker of its own."""
    warped_path: Path | None = None
    """Where the features are, once the speakers have been normalised."""

    @property
    def features(self) -> Features:
        return self._mapped("features")

    @property
    def speech(self) -> NDArray[np.bool_]:
        """What the voice activity detector says of each frame."""
        return self._mapped("speech")

    @property
    def cepstral_means(self) -> Features:
        """Utterances × cepstra, before any subtraction."""
        with _FORMAT.reading(self.path) as folder:
            return folder.mapped("means")

    @property
    def samples(self) -> tuple[Path, list[int]]:
        """If they were kept: the file of raw 16-bit samples, and the bounds of the utterances in it."""
        with _FORMAT.reading(self.path) as folder:
            return self.path / _SAMPLES, folder.header["offsets"]

    @property
    def spans(self) -> list[slice]:
        return [slice(start, end) for start, end in pairwise(self.bounds)]

    def audio(self, number: int, rate: int) -> Audio:
        """One utterance, if the samples were kept. `rate` is the front end's."""
        file, offsets = self.samples
        start, end = offsets[number : number + 2]
        return Audio.from_array(np.fromfile(file, "<i2", end - start, offset=2 * start), rate)

    def warped(self, warps: Sequence[float], front_end: FrontEnd) -> "Shard":
        """With each utterance analysed anew under its warp."""
        path = self.path.with_name(f"features-{fingerprint(self.path.name, list(warps))}")
        if not _FORMAT.holds(path):
            rate = front_end.mfcc.sample_rate
            analyses = [front_end.warped(warp)(self.audio(number, rate)) for number, warp in enumerate(warps)]
            with _FORMAT.writing(path, {}) as folder:
                _save(folder, analyses)
        return replace(self, warped_path=path)

    def own(self, transforms: Transforms) -> Transforms:
        """Those of this shard's speakers, which is all that its task needs to be sent."""
        return {speaker: transforms[speaker] for speaker in self.speakers if speaker in transforms}

    def projected(self, projection: Projection | None, transforms: Transforms | None = None) -> Features:
        """The features as mixtures score them: projected, then moved by any transform of their speaker."""
        features = self.features
        if not projection and not transforms:
            return features
        return np.concatenate(
            [
                transformed(
                    projection(features[span]) if projection else features[span],
                    (transforms or {}).get(speaker),
                )
                for span, speaker in zip(self.spans, self.speakers, strict=True)
            ]
        )

    def _mapped(self, name: str) -> NDArray[Any]:
        with _FORMAT.reading(self.warped_path or self.path) as folder:
            return folder.mapped(name)


def make_shards(
    utterances: Sequence[Utterance],
    lexicon: Lexicon,
    front_end: FrontEnd,
    work: Path,
    executor: Executor,
    *,
    keep_samples: bool = False,
) -> tuple[list[Shard], list[Problem]]:
    """Extract the features that `work` does not hold yet. The transcripts must be normalised."""
    runs = batches(utterances, _UTTERANCES_A_SHARD)
    shards, problems = [], []
    paths = track(executor.map(partial(_extract, front_end, work, keep_samples), runs), "features", len(runs))
    for path, run in zip(paths, runs, strict=True):
        with _FORMAT.reading(path) as folder:
            outcomes = list(zip(run, folder.header["outcomes"], strict=True))
        problems += [Problem(utterance.id, cause) for utterance, cause in outcomes if isinstance(cause, str)]
        if kept := [(utterance, frames) for utterance, frames in outcomes if isinstance(frames, int)]:
            transcripts = tuple(tuple((utterance.text or "").split()) for utterance, _ in kept)
            bounds = (0, *accumulate(frames for _, frames in kept))
            entries = {word: lexicon.get(word) or _tag_entry(word) for words in transcripts for word in words}
            ids = tuple(utterance.id for utterance, _ in kept)
            speakers = tuple(utterance.speaker or utterance.id for utterance, _ in kept)
            shards.append(Shard(path, ids, transcripts, bounds, entries, speakers))
    return shards, problems


def _tag_entry(tag: str) -> tuple[Pronunciation]:
    """`[breath]` and `[silence]` are their fillers, and any other tag is noise."""
    return (Pronunciation((_TAGGED_FILLERS.get(tag.strip("[]<>/+").lower(), NOISE),)),)


def _extract(front_end: FrontEnd, work: Path, keep_samples: bool, utterances: Sequence[Utterance]) -> Path:
    """Write one shard, whose header gives each utterance's frame count or the reason why it has none."""
    path = (
        work / f"features-{fingerprint(_FORMAT, front_end, keep_samples, list(map(_identity, utterances)))}"
    )
    if _FORMAT.holds(path):
        return path
    outcomes: list[int | str | None] = []
    analyses, means, kept = [], [], []
    for _, audio in load_short_audio(utterances):
        fault = training_fault(audio)
        if isinstance(audio, Audio) and not fault:
            audio = audio.resampled(front_end.mfcc.sample_rate)
            analyses.append(front_end(audio))
            means.append(cepstral_mean(front_end, audio))
            if keep_samples:
                kept.append((audio.samples * (32000 / np.abs(audio.samples).max())).astype("<i2"))
            outcomes.append(len(analyses[-1].features))
        else:
            outcomes.append(fault)
    with _FORMAT.writing(path, {"outcomes": outcomes, "offsets": [0, *accumulate(map(len, kept))]}) as folder:
        save_array(folder / "means.npy", np.array(means))
        if kept:
            (folder / _SAMPLES).write_bytes(np.concatenate(kept).data)
        _save(folder, analyses)
    return path


def _save(folder: Path, analyses: Sequence[Analysis]) -> None:
    for name, arrays in zip(("features", "speech"), zip(*analyses, strict=True), strict=False):
        save_array(folder / f"{name}.npy", np.concatenate(arrays))


def _identity(utterance: Utterance) -> tuple[object, ...]:
    """Changes when the utterance's audio, or the reason why it cannot be read, may have."""
    recording = utterance.recording
    stamps = [(s.st_size, s.st_mtime_ns, s.st_mode) for s in map(Path.stat, recording.files)]
    programs = [shutil.which(word) for word in re.findall(r"(?:^|\|)\s*(\S+)", recording.command or "")]
    place = str(recording.path.resolve()), recording.command, utterance.start, utterance.end
    within = {"offset": recording.offset, "channel": utterance.channel}
    return utterance.id, place, stamps, programs, *(it for it in within.items() if it[1] is not None)
