"""What the network learns to tell apart in one language."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms, Topology
from nevisa_fst.audio import Audio
from nevisa_fst.features import FrontEnd, Mfcc
from nevisa_fst.lexicon import Language
from nevisa_fst.training.checkpoints import CHECKPOINT_FORMAT
from nevisa_fst.training.clustering import cluster_phones
from nevisa_fst.training.network.labelled import Clip, LabelledSpeech
from nevisa_fst.training.tree import tie_by_tree
from nevisa_fst.training.triphones import TriphoneStatistics

_TOPOLOGY = Topology(states=2, filler_states=2, skips=True)
_CLIPS = 2000  # About two hours, which is enough for a tree and a phone trigram.
_CLIPS_A_SUM = 200
_FRAMES_A_SENONE = 300


@dataclass(frozen=True)
class Targets:
    hmms: Hmms
    """Tied by the left phone alone, which keeps the denominator of MMI small."""
    trigram: NDArray[np.float64]
    """The probability of [two back, one back, phone]."""
    log_priors: NDArray[np.float32]

    @classmethod
    def of_speech(
        cls, speech: LabelledSpeech, language: Language, senones: int, rng: np.random.Generator
    ) -> "Targets":
        hmms = Hmms.monophones(language.phones, _TOPOLOGY)
        front_end, counts = FrontEnd(Mfcc.for_rate(speech.rate)), np.zeros((len(hmms.phones),) * 3)
        clips = min(_CLIPS, round(speech.seconds) + 1)

        def observed(clip: Clip) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
            history = np.concatenate([[0, 0], clip.phones])
            np.add.at(counts, (history[:-2], history[1:-1], clip.phones), 1)
            features = front_end(Audio(clip.samples, speech.rate)).features
            left, phone, state = states(clip.phones, np.round(clip.bounds * len(features)).astype(np.intp))
            return np.array([phone, state, left, 0 * left, 0 * left]), features

        def parts() -> Iterator[TriphoneStatistics]:
            for _ in range(0, clips, _CLIPS_A_SUM):
                contexts, features = zip(
                    *(observed(speech.sentence(rng)) for _ in range(_CLIPS_A_SUM)), strict=True
                )
                yield TriphoneStatistics.of_frames(hmms, np.hstack(contexts), np.vstack(features))

        statistics = sum(rest := parts(), next(rest))
        classes = language.phone_classes.values() or cluster_phones(hmms, statistics)
        tied = tie_by_tree(hmms, statistics, classes, senones, _FRAMES_A_SENONE)
        frames = (
            np.bincount(tied.tying.ravel()[statistics.cells], statistics.moments[:, 0], tied.senones) + 10
        )
        return cls(tied, smoothed(counts), np.log(frames / frames.sum()).astype(np.float32))

    @classmethod
    def for_hmms(cls, speech: LabelledSpeech, hmms: Hmms, rng: np.random.Generator) -> "Targets":
        """With another network's senones, so that the two share their graphs."""
        counts, seconds = np.zeros((len(hmms.phones),) * 3), np.full(hmms.senones, 0.1)
        for _ in range(_CLIPS):
            clip = speech.sentence(rng)
            history = np.concatenate([[0, 0], clip.phones])
            np.add.at(counts, (history[:-2], history[1:-1], clip.phones), 1)
            bounds = np.round(clip.bounds * 100 * len(clip.samples) / speech.rate).astype(np.intp)
            left, phone, state = states(clip.phones, bounds)
            np.add.at(seconds, hmms.tying[phone, state, left, 0, 0], 0.01)
        return cls(hmms, smoothed(counts), np.log(seconds / seconds.sum()).astype(np.float32))

    def save(self, path: Path) -> None:
        with CHECKPOINT_FORMAT.writing(path, self.hmms.header()) as folder:
            self.hmms.write_arrays(folder)
            np.savez(folder / "targets.npz", trigram=self.trigram, log_priors=self.log_priors)

    @classmethod
    def load(cls, path: Path) -> "Targets":
        with CHECKPOINT_FORMAT.reading(path) as folder:
            return cls(Hmms.read(folder), **folder.arrays("targets"))

    @cached_property
    def tying(self) -> NDArray[np.intp]:
        """The senone of [left phone, phone, state]."""
        return np.ascontiguousarray(self.hmms.tying[:, :, :, 0, 0].transpose(2, 0, 1), np.intp)

    @property
    def stand_ins(self) -> NDArray[np.intp]:
        """The senone that scores each. Labels have one kind of pause, so silence stands for every filler."""
        phone, state = self.hmms.owners
        return np.where(phone < len(FILLERS), self.tying[0, 0, state], np.arange(len(phone)))


def states(phones: NDArray[np.intp], bounds: NDArray[np.intp]) -> tuple[NDArray[np.intp], ...]:
    """Each frame's left phone, phone and state. The states halve a phone, but a pause is all second state."""
    lengths = np.diff(bounds)
    index = np.repeat(np.arange(len(phones)), lengths)
    middles = bounds[:-1] + np.where(phones == 0, 1, (lengths + 1) // 2)
    second = np.arange(len(index)) >= middles[index]
    return np.append(0, phones)[index], phones[index], second.astype(np.intp)


def smoothed(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """Witten-Bell interpolation of an n-gram's counts, whose last axis is the predicted phone."""
    if counts.ndim == 1:
        return np.asarray((counts + 1e-3) / (counts + 1e-3).sum())
    kinds = np.maximum(np.count_nonzero(counts, axis=-1, keepdims=True), 1)
    lower = smoothed(counts.sum(axis=0))
    return np.asarray((counts + kinds * lower) / (counts.sum(axis=-1, keepdims=True) + kinds))
