"""The paper's measure: where the right triphone comes among all those of the dictionary."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Hmms, Position
from nevisa_fst.graph import GraphSettings, Mark
from nevisa_fst.lexicon.triphones import EDGE, Triphone, TriphoneDictionary, triphones_of
from nevisa_fst.training.alignment import align
from nevisa_fst.training.shards import Shard
from recipes.aldiri.workshop import Ranks


def triphone_ranks(
    model: AcousticModel, dictionary: TriphoneDictionary, shards: Sequence[Shard]
) -> tuple[Ranks, Ranks]:
    """Each triphone's rank by its own frames and count, and by the best path of the dictionary through it.

    The phones' boundaries come from a forced alignment of each word's first pronunciation.
    """
    nodes, alone, linked = list(dictionary.nodes), list[int](), list[int]()
    senones = np.array([_senones(model.hmms, node) for node in nodes])
    priors = np.log(list(dictionary.nodes.values()))
    for phones, segments in _segments(model, shards):
        right = [nodes.index(triphone) for triphone in triphones_of(phones)]
        if not segments:
            alone, linked = alone + [0] * len(right), linked + [0] * len(right)
            continue
        scores = np.array([viterbi(each[:, senones], model.hmms.transitions[senones]) for each in segments])
        alone += _ranks(scores + priors, right)
        linked += _ranks(dictionary.best_through(scores), right)
    return alone, linked


def viterbi(scores: NDArray[np.float32], transitions: NDArray[np.float32]) -> NDArray[np.float64]:
    """The best path through each of many HMMs without skips, from the first state and out of the last.

    `scores` is frames × HMMs × states, and `transitions` HMMs × states × (stay, go on, ...).
    """
    stay, onward = np.log(transitions[..., 0]), np.log(transitions[..., 1])
    best = np.full(stay.shape, -np.inf)
    best[:, 0] = scores[0, :, 0]
    for frame in scores[1:]:
        entering = (best + onward)[:, :-1]
        best += stay
        best[:, 1:] = np.maximum(best[:, 1:], entering)
        best += frame
    return np.asarray(best[:, -1] + onward[:, -1])


def _segments(
    model: AcousticModel, shards: Sequence[Shard]
) -> Iterator[tuple[tuple[str, ...], list[NDArray[np.float32]]]]:
    """Each word's phones, and the frames × senones scores of each; none if it could not be aligned."""
    for shard in shards:
        firsts = {word: variants[:1] for word, variants in shard.lexicon.items()}
        marks = align(model, GraphSettings(), replace(shard, lexicon=firsts)).marks
        for (word,), span in zip(shard.transcripts, shard.spans, strict=True):
            begins = np.flatnonzero(marks[span])
            pieces = np.split(model.score(model.project(shard.features[span])), begins[1:])
            spoken = [
                piece for piece, mark in zip(pieces, marks[span][begins], strict=True) if mark != Mark.FILLER
            ]
            yield firsts[word][0].phones, spoken


def _senones(hmms: Hmms, node: Triphone) -> NDArray[np.int16]:
    left, phone, right = (0 if name == EDGE else hmms.phones.index(name) for name in node)
    position = (node.left == EDGE) * Position.FIRST + (node.right == EDGE) * Position.LAST
    return hmms.tying[phone, : hmms.topology.states, left, right, position]


def _ranks(scores: NDArray[np.float64], right: Sequence[int]) -> Ranks:
    """A tie counts against the right triphone."""
    return [int((row >= row[node]).sum()) for row, node in zip(scores, right, strict=True)]
