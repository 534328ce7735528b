"""Speech on disk with the times of its phones, and the clips that are drawn from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Samples

SEGMENT = np.dtype([("phone", "u1"), ("opens", "?"), ("utterance", "<u4"), ("start", "<i8"), ("end", "<i8")])
"""A phone, or with phone 0 a pause. It `opens` if it is a pause or a word's first. Times count samples."""

Segments = NDArray[np.void]

_CLIP_SECONDS = (1.0, 6.0)
_TILE_SECONDS = (4.0, 9.0)
_LONGEST_MARGIN_SECONDS = 0.6
_FADE_SECONDS = 0.008
_SHORTEST_WORD = 2  # Phones. A shorter word is a clitic, which nobody says alone.
_SHORT_WORD = 3


class Clip(NamedTuple):
    samples: Samples
    phones: NDArray[np.intp]
    bounds: NDArray[np.float64]
    """Phone i lasts from `bounds[i]` to `bounds[i + 1]`, as shares of the clip."""


class LabelledShard(NamedTuple):
    samples: Path
    """Raw 16-bit samples."""
    segments: Path
    spoken: int
    """How many of the samples are in words."""

    def read(self, start: int, end: int) -> Samples:
        return read_samples(self.samples, start, end)


def read_samples(path: Path, start: int, end: int) -> Samples:
    """By a plain read, since the pages of a mapped file would count as the process's memory."""
    return np.asarray(np.fromfile(path, "<i2", end - start, offset=2 * start) * np.float32(2**-15))


@dataclass(frozen=True)
class LabelledSpeech:
    """Only the clip at hand is in memory, whatever the size of the corpus."""

    shards: Sequence[LabelledShard]
    rate: int

    @property
    def seconds(self) -> float:
        """Without the pauses."""
        return int(self._cumulative[-1]) / self.rate

    def sentence(self, rng: np.random.Generator) -> Clip:
        """A run of whole words, with the pauses among them."""
        shard, segments, middle = self._draw(rng)
        reach = rng.uniform(*_CLIP_SECONDS) * self.rate / 2
        near = np.searchsorted(segments["start"], segments["start"][middle] + np.array([-reach, reach]))
        return self._cut(shard, segments, min(int(near[0]), middle), int(near[1]) - 1, rng)

    def word(self, rng: np.random.Generator) -> Clip:
        """One word. A moment of speech more often falls in a long one, so those are often drawn again."""
        for _ in range(8):
            shard, segments, middle = self._draw(rng)
            clip = self._cut(shard, segments, middle, middle, rng)
            if _SHORTEST_WORD <= np.count_nonzero(clip.phones) <= _SHORT_WORD / (1 - rng.random()):
                break
        return clip

    def tiles(self, rng: np.random.Generator) -> Iterator[Clip]:
        """Every word once, in runs of some seconds."""
        for shard in self.shards:
            segments = _read_segments(shard.segments)[0]
            for own in np.split(segments, np.flatnonzero(np.diff(segments["utterance"])) + 1):
                if not len(words := np.flatnonzero(own["opens"] & (own["phone"] > 0))):
                    continue
                spoken, times = np.flatnonzero(own["phone"]), own["start"][words]
                length = own["end"][spoken[-1]] - times[0]
                count = int(length / self.rate / rng.uniform(*_TILE_SECONDS)) + 1
                cuts = np.unique(np.searchsorted(times, np.linspace(times[0], times[0] + length, count + 1)))
                for first, end in pairwise(cuts.tolist()):
                    yield self._cut(shard, own, words[first], words[end - 1], rng)

    @cached_property
    def _cumulative(self) -> NDArray[np.intp]:
        return np.cumsum([shard.spoken for shard in self.shards])

    def _draw(self, rng: np.random.Generator) -> tuple[LabelledShard, Segments, int]:
        """A moment of speech, each as likely as any other: its shard, its utterance, and its phone."""
        shard = self.shards[np.searchsorted(self._cumulative, rng.integers(self._cumulative[-1]), "right")]
        segments, spoken = _read_segments(shard.segments)
        index = int(np.searchsorted(spoken, rng.integers(spoken[-1]), "right"))
        own = np.flatnonzero(segments["utterance"] == segments["utterance"][index])
        return shard, segments[own[0] : own[-1] + 1], index - int(own[0])

    def _cut(
        self, shard: LabelledShard, segments: Segments, first: int, last: int, rng: np.random.Generator
    ) -> Clip:
        """The words that hold the phones from `first` to `last`, with a margin of pause on most sides."""
        edges = np.append(np.flatnonzero(segments["opens"]), len(segments))
        first, end = edges[edges <= first][-1], edges[edges > last][0]
        first, end = first + (segments["phone"][first] == 0), end - (segments["phone"][end - 1] == 0)
        words, pauses = segments[first:end], segments[segments["phone"] == 0]
        margins = rng.uniform(-0.1, 1, 2).clip(0) ** 2 * _LONGEST_MARGIN_SECONDS
        before, after = (margins * self.rate).astype(int)

        # The real pause is taken as far as it goes, and the rest is made of the utterance's longest one.
        start, stop = words["start"][0], words["end"][-1]
        earliest = max(start - before, pauses["start"][pauses["end"] == start].min(initial=start))
        latest = min(stop + after, pauses["end"][pauses["start"] == stop].max(initial=stop))
        heard, place = shard.read(earliest, latest), before - (start - earliest)
        samples = _background(shard, pauses, before + stop - start + after)
        _fade_in_and_out(heard, samples[place : place + len(heard)], round(_FADE_SECONDS * self.rate))

        bounds = np.concatenate([[0], words["start"] - start + before, [len(samples) - after, len(samples)]])
        lasting = np.diff(bounds) > 0
        phones = np.concatenate([[0], words["phone"], [0]]).astype(np.intp)[lasting]
        return Clip(samples, phones, np.append(bounds[:-1][lasting] / len(samples), 1.0))


def _fade_in_and_out(sound: Samples, background: Samples, length: int) -> None:
    """Write `sound` over `background`, without a click at either end."""
    length = min(length, len(sound) // 2)
    fading = np.linspace(1, 0, length, dtype=np.float32)
    for new, old in ((sound, background), (sound[::-1], background[::-1])):
        new[:length] += fading * (old[:length] - new[:length])
    background[:] = sound


def _background(shard: LabelledShard, pauses: Segments, length: int) -> Samples:
    """The quietest part of the longest pause, back and forth. The rest may hold a hesitation."""
    if not len(pauses):
        return np.zeros(length, np.float32)
    *_, start, end = pauses[np.argmax(pauses["end"] - pauses["start"])].item()
    quiet = min(np.array_split(shard.read(start, end), 3), key=lambda part: float(part @ part))
    return np.resize(np.concatenate([quiet, quiet[::-1]]), length)


@lru_cache(maxsize=256)
def _read_segments(path: Path) -> tuple[Segments, NDArray[np.int64]]:
    segments = np.load(path)
    return segments, np.cumsum((segments["end"] - segments["start"]) * (segments["phone"] > 0))
