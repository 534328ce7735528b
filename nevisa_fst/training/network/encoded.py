"""Speech as a pretrained encoder gives it, kept on disk, since encoding costs far more than a step does.

Each copy of the corpus is distorted before the encoder, once. What can be done after it is done each time.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.features import Features
from nevisa_fst.features.pretrained import MOST_DEVIATIONS, Pretrained
from nevisa_fst.progress import track
from nevisa_fst.store import FolderFormat, fingerprint, save_array
from nevisa_fst.training.network.augmentation import Augmenter, Example, frame_bounds, stretched
from nevisa_fst.training.network.labelled import Clip, LabelledSpeech
from nevisa_fst.training.network.settings import Augmentation, EncoderRecipe

_FORMAT = FolderFormat("encoded", 1)
_FRAMES = "frames.raw"
_STEP = np.float32(MOST_DEVIATIONS / 127)  # A byte a value; the rounding is a seventieth of a deviation.
_CLIPS_FOR_SCALING = 40
_MOST_WORD_SHARE, _CROWDED = 0.8, 0.7
_TEMPO = (-0.2, 0.1)  # The logarithm of a clip's new length, against its own.
_LONGEST_MASK, _FRAMES_A_MASK = 3, 30


def scaling_of(front_end: Pretrained, speech: LabelledSpeech) -> Features:
    """The mean and the deviation of each value, in some clips of `speech`."""
    rng = np.random.default_rng(0)
    clips = (speech.sentence(rng).samples for _ in track(range(_CLIPS_FOR_SCALING), "scaling the encoder"))
    spectra = (front_end.spectrum(np.pad(samples, (0, speech.rate // 10))) for samples in clips)
    frames = np.vstack([front_end.stacked(front_end.normalised(spectrum)) for spectrum in spectra])
    return np.array([frames.mean(axis=0), frames.std(axis=0) + 1e-3], np.float32)


class _Index(NamedTuple):
    phones: NDArray[np.intp]
    bounds: NDArray[np.intp]
    """Phone i has the shard's frames from `bounds[i]` up to `bounds[i + 1]`."""
    clips: NDArray[np.intp]
    """Clip i has the phones from `clips[i]` up to `clips[i + 1]`."""


@dataclass(frozen=True)
class EncodedSpeech:
    shards: Sequence[Path]
    dimension: int
    recipe: EncoderRecipe

    @classmethod
    def of(
        cls,
        speech: LabelledSpeech,
        augmenter: Augmenter,
        recipe: EncoderRecipe,
        key: str,
        work: Path,
        executor: Executor,
    ) -> "EncodedSpeech":
        """Encode what `work` does not hold yet. `key` stands for the augmenter's noises and scaling."""
        jobs = [
            (replace(speech, shards=[shard]), copy)
            for copy in range(recipe.copies)
            for shard in speech.shards
            if shard.spoken
        ]
        key = fingerprint(_FORMAT, key, augmenter.front_end)
        done = executor.map(partial(_encode, augmenter, key, work), *zip(*jobs, strict=True))
        return cls(list(track(done, "encoding", len(jobs))), augmenter.front_end.dimension, recipe)

    def example(self, rng: np.random.Generator) -> Example:
        """Any clip is as likely as any other."""
        number = int(rng.integers(self._cumulative[-1]))
        shard = int(np.searchsorted(self._cumulative, number, "right"))
        index = _read_index(self.shards[shard])
        first, end = index.clips[number - self._cumulative[shard] - 1 :][:2]
        phones, bounds = index.phones[first:end], index.bounds[first : end + 1]
        start, count = int(bounds[0]), int(bounds[-1] - bounds[0])
        file, size = self.shards[shard] / _FRAMES, self.dimension
        stored = np.fromfile(file, np.int8, count * size, offset=start * size).reshape(count, size)

        length = max(round(count * np.exp(rng.uniform(*_TEMPO))), len(phones))
        features = self._thinned(stretched(stored, length), rng)
        return Example(features, phones, frame_bounds((bounds - start) / count, length))

    def _thinned(self, stored: NDArray[np.int8], rng: np.random.Generator) -> Features:
        """With some values dropped throughout the clip, some in single frames, and some frames whole."""
        dropped = round(128 * self.recipe.dropout)
        for shape in (stored.shape[1:], stored.shape):
            stored *= np.frombuffer(rng.bytes(int(np.prod(shape))), np.uint8).reshape(shape) >= dropped
        for start in rng.integers(len(stored), size=rng.poisson(len(stored) / _FRAMES_A_MASK)):
            stored[start : start + 1 + rng.integers(_LONGEST_MASK)] = 0
        return np.asarray(stored * (_STEP * np.float32(256 / (256 - dropped)) ** 2))

    @cached_property
    def _cumulative(self) -> NDArray[np.intp]:
        return np.cumsum([len(_read_index(path).clips) - 1 for path in self.shards])


def _encode(augmenter: Augmenter, key: str, work: Path, speech: LabelledSpeech, copy: int) -> Path:
    if _FORMAT.holds(path := work / f"encoded-{(name := _name(augmenter, key, speech, copy))}"):
        return path
    settings, rng = _of_copy(augmenter.settings, copy), np.random.default_rng(int(name, 16))
    augmenter = replace(augmenter, settings=settings)
    phones, bounds, frames = [], [], 0
    with _FORMAT.writing(path, {}) as folder, (folder / _FRAMES).open("wb") as file:
        for clip, alone in _clips(speech, settings.single_words, rng):
            example = augmenter.distorted(clip, alone, rng)
            file.write(np.round(example.features / _STEP).astype(np.int8).data)
            phones.append(example.phones)
            bounds.append(frames + example.bounds[:-1])
            frames += len(example.features)
        clips = np.cumsum([0, *map(len, phones)])
        index = _Index(np.concatenate(phones), np.append(np.concatenate(bounds), frames), clips)
        for part, array in index._asdict().items():
            save_array(folder / f"{part}.npy", array)
    return path


def _name(augmenter: Augmenter, key: str, speech: LabelledSpeech, copy: int) -> str:
    return fingerprint(key, _of_copy(augmenter.settings, copy), speech.shards[0].segments.parent.name, copy)


def _of_copy(settings: Augmentation, copy: int) -> Augmentation:
    """The first copy only changes the voice. Of every four, the third is hurried and the last in babble."""
    if copy == 0:
        return Augmentation.none(speed=settings.speed / 2, vocal_tract=settings.vocal_tract / 2)
    settings = replace(settings, splicing=0.0, masking=0.0, haste=0.0)
    if copy % 4 == 2:
        return replace(settings, haste=1.0, single_words=0.0)
    return replace(settings, crowd=_CROWDED) if copy % 4 == 3 and settings.noise else settings


def _clips(
    speech: LabelledSpeech, word_share: float, rng: np.random.Generator
) -> Iterator[tuple[Clip, bool]]:
    """All of the speech once, and single words beside it. With each comes whether it is such a word."""
    share = min(word_share, _MOST_WORD_SHARE)
    for clip in speech.tiles(rng):
        yield clip, False
        yield from ((speech.word(rng), True) for _ in range(rng.poisson(share / (1 - share))))


@lru_cache(maxsize=1024)
def _read_index(path: Path) -> _Index:
    with _FORMAT.reading(path) as folder:
        return _Index(*(np.array(folder.mapped(part)) for part in _Index._fields))
