"""Commands, single words, strings of words and noise, cut from a corpus and heard as users' audio is."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nevisa_fst.audio import Audio, Samples
from nevisa_fst.audio.distortion import with_noise
from nevisa_fst.corpus import Utterance, load_audio
from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.phrases import spoken_words
from nevisa_fst.model import Model
from nevisa_fst.recognizer.compiling import compile_transcript
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.training.network.surroundings import coloured

_LONGEST_COMMAND = 10  # In words.
_SHORTEST_WORD_SECONDS = 0.27
_MARGIN_SECONDS = 0.6
_WORST_SHORTFALL = 4.0  # An utterance that falls further behind the phone loop has the wrong text.
_TELEPHONE_RATE, _TELEPHONE_SHARE, _NOISY_SHARE = 8000, 0.25, 0.3
_SNR_DB = (7.0, 20.0)
_TRACK_SECONDS, _CROWDS = 20, (4, 6, 8, 12)
_PAUSE_SECONDS = (0.1, 0.5)
_HISS = 0.003  # Of the speech's deviation, in the pauses that are put between words.


class Clip(NamedTuple):
    audio: Audio
    words: tuple[str, ...]
    speaker: str = ""


class Cuts(NamedTuple):
    commands: list[Clip]
    words: list[Clip]


def cut(aligner: Model, utterances: Iterable[Utterance], rng: np.random.Generator) -> Cuts:
    """Short utterances stay whole. Of each, the longest word is also taken alone."""
    cuts = Cuts([], [])
    for utterance, audio in load_audio(utterances):
        if not isinstance(audio, Audio) or not (timed := _aligned(aligner, audio, utterance.text or "")):
            continue
        words, starts, ends = zip(*timed, strict=True)
        middles = [(end + start) / 2 for end, start in zip(ends, starts[1:], strict=False)]
        edges = [
            max(0.0, starts[0] - _MARGIN_SECONDS),
            *middles,
            min(audio.seconds, ends[-1] + _MARGIN_SECONDS),
        ]
        bounds = [0]
        while len(words) - bounds[-1] > _LONGEST_COMMAND:
            bounds.append(bounds[-1] + int(rng.integers(2, _LONGEST_COMMAND)))
        for first, end in pairwise([*bounds, len(words)]):
            cuts.commands.append(
                Clip(audio.cut(edges[first], edges[end]), words[first:end], utterance.speaker or "")
            )
        for at in np.flatnonzero(np.subtract(ends, starts) >= _SHORTEST_WORD_SECONDS).tolist():
            own = audio.cut(max(edges[at], starts[at] - 0.05), min(edges[at + 1], ends[at] + 0.05))
            cuts.words.append(Clip(own, words[at : at + 1], utterance.speaker or ""))
    return cuts


def _aligned(model: Model, audio: Audio, text: str) -> list[tuple[str, float, float]]:
    try:
        graph = compile_transcript(model, model.language, spoken_words(text, model.language.normalize))
    except NevisaError:
        return []
    stretch = next(
        Decoder(model, graph, model.decoding.grammar).stretches(model.acoustic.analyse(audio), 0), None
    )
    if not (stretch and stretch.path.complete and stretch.evidence.shortfall() <= _WORST_SHORTFALL):
        return []
    seconds = model.acoustic.front_end.frame_seconds
    return [
        (word, (stretch.first_frame + start) * seconds, (stretch.first_frame + end) * seconds)
        for word, start, end in stretch.path.timed_words
    ]


@dataclass(frozen=True)
class Studio:
    noises: Sequence[Samples]
    rate: int
    rng: np.random.Generator

    @classmethod
    def with_babble(
        cls, noises: Sequence[Samples], talkers: Sequence[Clip], rate: int, rng: np.random.Generator
    ) -> "Studio":
        """Beside `noises` it has two kinds of hiss, and crowds of several sizes."""
        length = _TRACK_SECONDS * rate
        voices = [
            (samples := it.audio.resampled(rate).samples) / (samples.std() + 1e-9) for it in talkers[:200]
        ]

        def talker() -> Samples:
            return np.resize(np.concatenate([voices[it] for it in rng.permutation(len(voices))[:40]]), length)

        babbles = [np.sum([talker() for _ in range(size)], axis=0) for size in _CROWDS]
        return cls([*noises, *(coloured(length, slope, rng) for slope in (0, 0.6)), *babbles], rate, rng)

    def recorded(self, clip: Clip) -> Clip:
        """Some are put in noise, and some in the telephone band."""
        audio = clip.audio.resampled(self.rate)
        if self.rng.random() < _NOISY_SHARE:
            power = float(np.mean(audio.samples**2))
            noise = self._noise(len(audio.samples))
            audio = Audio(with_noise(audio.samples, noise, self.rng.uniform(*_SNR_DB), power), self.rate)
        return clip._replace(
            audio=audio.resampled(_TELEPHONE_RATE) if self.rng.random() < _TELEPHONE_SHARE else audio
        )

    def in_a_row(self, clips: Sequence[Clip]) -> Clip:
        """With a pause before and after each."""
        spoken = [clip.audio.resampled(self.rate).samples for clip in clips]
        level = _HISS * float(np.concatenate(spoken).std())
        pieces = [piece for samples in spoken for piece in (self._pause(level), samples)] + [
            self._pause(level)
        ]
        return Clip(
            Audio(np.concatenate(pieces), self.rate), tuple(word for it in clips for word in it.words)
        )

    def noise_alone(self) -> Clip:
        return Clip(Audio(self._noise(round(self.rng.uniform(0.7, 6) * self.rate)), self.rate), ())

    def _pause(self, level: float) -> Samples:
        length = round(self.rng.uniform(*_PAUSE_SECONDS) * self.rate)
        return level * self.rng.standard_normal(length, np.float32)

    def _noise(self, length: int) -> Samples:
        track = self.noises[int(self.rng.integers(len(self.noises)))]
        return np.resize(track[self.rng.integers(max(1, len(track) - length)) :][:length], length)


def batches(clips: Sequence[Clip], size: int) -> Iterator[Sequence[Clip]]:
    return (clips[start : start + size] for start in range(0, len(clips), size))
