"""Untranscribed speech in any language, with the scores that a better model gives it.

A student learns to match the teacher's occupancies among all strings of phones. It hears
each clip distorted, where the teacher heard it clean.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import HybridModel, Scores
from nevisa_fst.audio import Audio, detect_speech
from nevisa_fst.corpus import Corpus, Utterance, batches
from nevisa_fst.corpus.lengths import load_short_audio
from nevisa_fst.features import Features
from nevisa_fst.progress import track
from nevisa_fst.store import FolderFormat, fingerprint, save_array
from nevisa_fst.training.network.augmentation import Augmenter, Example, stretched
from nevisa_fst.training.network.labelled import Clip, read_samples

_FORMAT = FolderFormat("taught", 1)
_UTTERANCES_A_SHARD = 50
_MARGIN_SECONDS = 0.25
_CLIP_SECONDS = (1.0, 5.0)


class TaughtExample(NamedTuple):
    features: Features
    scores: Scores
    """The teacher's, for the same frames."""


@dataclass(frozen=True)
class TaughtSpeech:
    shards: Sequence[Path]
    """Each has the samples and the scores of its utterances, end to end and in step."""

    @classmethod
    def of(cls, corpus: Corpus, teacher: HybridModel, work: Path, executor: Executor) -> "TaughtSpeech":
        """Score what `work` does not hold yet. The student must have the teacher's HMMs and frames."""
        runs = batches(corpus.utterances, _UTTERANCES_A_SHARD)
        done = executor.map(partial(_teach, teacher, work), runs)
        return cls(list(track(done, "the teacher's scores", len(runs))))

    @property
    def key(self) -> str:
        return fingerprint([path.name for path in self.shards])

    def example(self, augmenter: Augmenter, rng: np.random.Generator) -> Example | TaughtExample:
        shard, first, end = self._utterances[rng.integers(len(self._utterances))].tolist()
        front_end, path = augmenter.front_end, self.shards[shard]
        count = min(round(rng.uniform(*_CLIP_SECONDS) / front_end.frame_seconds), end - first)
        first += int(rng.integers(end - first - count + 1))
        step = round(front_end.frame_seconds * front_end.sample_rate)
        samples = read_samples(path / "samples.raw", first * step, (first + count) * step)
        unspliced = replace(augmenter, settings=replace(augmenter.settings, splicing=0.0))
        example = unspliced.distorted(Clip(samples, np.ones(1, np.intp), np.array([0.0, 1.0])), False, rng)
        if not example.phones.any():  # Noise has taken its place.
            return example
        scores = np.load(path / "scores.npy", "r")[first : first + count].astype(np.float32)
        return TaughtExample(example.features, stretched(scores, len(example.features)))

    @cached_property
    def _utterances(self) -> NDArray[np.intp]:
        """The shard of each, its first frame and its end."""
        rows = []
        for shard, path in enumerate(self.shards):
            with _FORMAT.reading(path) as folder:
                bounds = folder.header["bounds"]
            rows += [(shard, *span) for span in pairwise(bounds)]
        return np.array(rows)


def _teach(teacher: HybridModel, work: Path, utterances: Sequence[Utterance]) -> Path:
    name = fingerprint(teacher.network.entry, teacher.output, [utterance.id for utterance in utterances])
    if _FORMAT.holds(path := work / f"taught-{name}"):
        return path
    rate = teacher.front_end.sample_rate
    step, lag = (round(it * rate) for it in (teacher.front_end.frame_seconds, teacher.front_end.lag_seconds))
    samples, scores = [np.zeros(0, "<i2")], [np.zeros((0, teacher.hmms.senones), np.float16)]
    for _, audio in load_short_audio(utterances):
        if isinstance(audio, Audio) and (speech := _trimmed(audio.resampled(rate))):
            own = teacher.score(teacher.analyse(speech).features)
            scores.append((own - own.max(axis=1, keepdims=True)).astype(np.float16))
            heard = speech.samples[lag : lag + step * len(own)]
            samples.append((heard * (32000 / np.abs(heard).max())).astype("<i2"))
    with _FORMAT.writing(path, {"bounds": np.cumsum(list(map(len, scores))).tolist()}) as folder:
        (folder / "samples.raw").write_bytes(np.concatenate(samples).data)
        save_array(folder / "scores.npy", np.concatenate(scores))
    return path


def _trimmed(audio: Audio) -> Audio | None:
    """From just before its first speech to just after its last."""
    spoken = np.flatnonzero(detect_speech(audio, audio.rate // 100)) / 100
    if not len(spoken) or spoken[-1] - spoken[0] < _MARGIN_SECONDS:
        return None
    return audio.cut(max(0.0, spoken[0] - _MARGIN_SECONDS), min(spoken[-1] + _MARGIN_SECONDS, audio.seconds))
