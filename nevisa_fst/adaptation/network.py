"""Adapting a network: its entry layer and its biases learn on, by the MMI objective that trained it.

The entry layer is linear, so changing it is a linear transform of the input, as fMLLR is for mixtures.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms, HybridModel
from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.acoustic.gradients import Pass
from nevisa_fst.acoustic.mmi import mmi
from nevisa_fst.acoustic.network import Array, Network
from nevisa_fst.acoustic.optimizer import step_by_adam
from nevisa_fst.adaptation.samples import Sample, aligned, as_network
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model
from nevisa_fst.progress import log, track

_BIAS_RATES = {"entry_bias": 0.01, "expand_bias": 0.01}
_ENTRY_RATE = 0.001
_ENTRY_SECONDS = 15  # Of words. With less, only the biases learn.
_EPOCHS = 8
_DROPOUT = 0.1
_CAUTION = 0.3  # The share of each frame's target that is the unadapted network's own posterior.
_STEP_SECONDS = 4  # Shorter clips are gathered, so that single words move the weights no faster.
_PIECE_SECONDS = 15  # Longer samples are cut, since MMI takes memory for frames × phones.
_PRIOR_COUNT = 5  # Of each phone.


class Piece(NamedTuple):
    """Aligned speech, with `phones` and `bounds` as `mmi` takes them."""

    features: Array
    phones: NDArray[np.intp]
    bounds: NDArray[np.intp]


def adapt_network(model: Model, samples: Sequence[Sample]) -> Acoustics:
    """The network with `entry_bias` and `expand_bias` changed, and `entry` too given 15 s of words.

    Raises:
        NevisaError: The model is one of mixtures, or no sample can hold its transcript.
    """
    acoustic = as_network(model.acoustic)
    frame_seconds = acoustic.front_end.frame_seconds
    pieces = [
        piece
        for sample, _, _, senones, _ in aligned(model, samples)
        for piece in pieces_of(
            acoustic.hmms,
            acoustic.front_end(sample.audio).features,
            senones,
            round(_PIECE_SECONDS / frame_seconds),
        )
    ]
    seconds = frame_seconds * sum(int(np.diff(bounds)[phones > 0].sum()) for _, phones, bounds in pieces)
    if not seconds:
        raise NevisaError("there is no speech to adapt to: no sample has words that fit its audio")
    rates = _BIAS_RATES | {"entry": _ENTRY_RATE}
    if seconds < _ENTRY_SECONDS:
        log.warning(
            "only %.1f s of speech, so only the network's biases are adapted; its entry layer needs %d s",
            seconds,
            _ENTRY_SECONDS,
        )
        rates = _BIAS_RATES
    return _descend(acoustic, pieces, rates)


def pieces_of(hmms: Hmms, features: Array, senones: NDArray[np.intp], longest: int) -> Iterator[Piece]:
    """An alignment as phones, cut between them about every `longest` frames. Every filler is silence."""
    phones, states = hmms.owners[:, senones]
    phones = np.where(phones < len(FILLERS), 0, phones)
    again = (np.diff(states) < 0) & (phones[1:] > 0)
    bounds = np.flatnonzero(np.concatenate([[True], (np.diff(phones) != 0) | again, [True]]))
    cuts = np.linspace(0, len(phones), 1 + -(-len(phones) // longest))
    for first, last in pairwise(np.unique(np.searchsorted(bounds, cuts))):
        own = bounds[first : last + 1]
        yield Piece(features[own[0] : own[-1]], phones[own[:-1]], own - own[0])


@dataclass(frozen=True)
class Objective:
    """MMI among all strings of phones, with targets drawn toward the unadapted network."""

    pieces: Sequence[Piece]
    tying: NDArray[np.intp]
    trigram: NDArray[np.float64]
    anchors: Sequence[Array]
    """For each piece, the part of the unadapted network's gradient at its scores that is not followed."""

    @classmethod
    def around(cls, acoustic: HybridModel, pieces: Sequence[Piece]) -> "Objective":
        """Phones are as likely as they are in the pieces, or the network would learn which are common."""
        tying = np.ascontiguousarray(acoustic.hmms.tying[:, :, :, 0, 0].transpose(2, 0, 1), np.intp)
        said = np.concatenate([piece.phones for piece in pieces])
        counts = np.bincount(said, minlength=len(tying)) + _PRIOR_COUNT
        counts[1 : len(FILLERS)] = 0
        trigram = np.tile(counts / counts.sum(), (len(tying), len(tying), 1))
        anchors = [
            _CAUTION * mmi(acoustic.score(acoustic.network(features)), phones, bounds, tying, trigram)[1]
            for features, phones, bounds in pieces
        ]
        return cls(pieces, tying, trigram, anchors)

    def __call__(
        self, acoustic: HybridModel, index: int, rng: np.random.Generator
    ) -> tuple[float, dict[str, Array]]:
        """One piece's loss, and its gradients at the entry layer and the biases."""
        (features, phones, bounds), anchor = self.pieces[index], self.anchors[index]
        way = Pass(acoustic.network, features, np.zeros(0, np.intp), _DROPOUT, rng)
        scores = acoustic.score(way.hidden)
        loss, of_scores = mmi(scores, phones, bounds, self.tying, self.trigram)
        gradients = way.gradients((of_scores - anchor) @ acoustic.output, matrices=False)
        return loss - float(np.vdot(anchor, scores)), gradients


def _descend(acoustic: HybridModel, pieces: Sequence[Piece], rates: dict[str, float]) -> HybridModel:
    """Adam, at rates that fall to nothing. The weights end in half precision, as they will be stored."""
    weights = {name: acoustic.network.weights[name].copy() for name in rates}
    moments = {name: np.zeros((2, *array.shape), array.dtype) for name, array in weights.items()}
    network = Network(acoustic.network.reaches, **(acoustic.network.weights | weights))
    adapted, rng = replace(acoustic, network=network), np.random.default_rng(0)
    objective = partial(Objective.around(acoustic, pieces), adapted)
    batches = list(_batches(pieces, round(_STEP_SECONDS / acoustic.front_end.frame_seconds), rng))
    for step, batch in enumerate(track(batches, "adapting")):
        parts = [objective(index, rng)[1] for index in batch]
        for name, array in weights.items():
            gradient, (mean, square) = np.sum([part[name] for part in parts], axis=0), moments[name]
            step_by_adam(array, gradient, mean, square, rates[name] * (1 - step / len(batches)), step + 1)
    for array in weights.values():
        array[:] = array.astype(np.float16)
    return adapted


def _batches(pieces: Sequence[Piece], least_frames: int, rng: np.random.Generator) -> Iterator[list[int]]:
    for _ in range(_EPOCHS):
        batch, frames = [], 0
        for index in rng.permutation(len(pieces)).tolist():
            batch.append(index)
            frames += len(pieces[index].features)
            if frames >= least_frames:
                yield batch
                batch, frames = [], 0
        if batch:
            yield batch
