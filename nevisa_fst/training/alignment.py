"""Which senone each training frame belongs to: by linear segmentation at first, then by forced alignment."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, SILENCE, AcousticModel, Gmm, Hmms, Position
from nevisa_fst.features import Features
from nevisa_fst.grammar import phrase_acceptor
from nevisa_fst.graph import Graph, GraphSettings, Mark
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.search import BestPath, SearchSettings, search
from nevisa_fst.training.shards import Shard, Transforms

UNALIGNED = -1

_SEARCH = SearchSettings(lm_weight=10.0, beam=20.0, max_active=1000, min_active=20)


@dataclass(frozen=True)
class Alignment:
    """The senone and the mark of each frame of a shard. An utterance that failed is all `UNALIGNED`."""

    senones: NDArray[np.int16]
    marks: NDArray[np.uint8]
    bounds: tuple[int, ...]

    @classmethod
    def blank(cls, shard: Shard) -> "Alignment":
        frames = shard.bounds[-1]
        return cls(np.full(frames, UNALIGNED, np.int16), np.full(frames, Mark.FILLER, np.uint8), shard.bounds)

    @property
    def aligned(self) -> NDArray[np.bool_]:
        return np.asarray(self.senones != UNALIGNED)

    def contexts(self, hmms: Hmms) -> NDArray[np.intp]:
        """5 × aligned frames: each one's place in `hmms.tying` (phone, state, left, right, position)."""
        phone, state = hmms.owners[:, self.senones]
        begins = np.flatnonzero(self.marks)
        context = np.where(phone[begins] < len(FILLERS), 0, phone[begins])
        first = np.isin(begins, self.bounds)
        left = np.where(first, 0, np.roll(context, 1))
        right = np.where(np.roll(first, -1), 0, np.roll(context, -1))
        opens = self.marks[begins] >= Mark.WORD
        position = opens * Position.FIRST + np.roll(opens, -1) * Position.LAST
        segment = np.cumsum(self.marks > 0) - 1
        return np.array([phone, state, left[segment], right[segment], position[segment]])[:, self.aligned]

    def retied(self, old: Hmms, new: Hmms) -> "Alignment":
        """The same phones and states, as senones of `new`."""
        senones = self.senones.copy()
        senones[self.aligned] = new.tying[tuple(self.contexts(old))]
        return replace(self, senones=senones)

    def transition_counts(self, hmms: Hmms) -> NDArray[np.float64]:
        """Senones × 3: how often each was followed by itself, the next state, and the one after."""
        phone, state = hmms.owners[:, self.senones]
        step = np.where(np.roll(self.marks, -1), hmms.lengths[phone], np.roll(state, -1)) - state
        cells = 3 * self.senones.astype(np.intp) + np.clip(step, 0, 2)
        return np.bincount(cells[self.aligned], minlength=3 * hmms.senones).reshape(-1, 3).astype(float)


def segment_linearly(hmms: Hmms, shard: Shard, doubled: Collection[str] = ()) -> Alignment:
    """The flat start: the transcript's states share the speech frames equally, and pauses are silence.

    The states of the `doubled` phones get two shares each.
    """
    alignment, speech = Alignment.blank(shard), shard.speech
    senones_of = {
        phone: row[row >= 0].repeat(1 + (phone in doubled))
        for phone, row in zip(hmms.phones, hmms.tying[:, :, 0, 0, 0], strict=True)
    }
    for words, span in zip(shard.transcripts, shard.spans, strict=True):
        states = np.concatenate(
            [senones_of[phone] for word in words for phone in shard.lexicon[word][0].phones]
        )
        spoken = np.flatnonzero(speech[span])
        senones = alignment.senones[span]
        senones[spoken] = _stretched(states, len(spoken))
        pauses = np.flatnonzero(~speech[span])
        for pause in np.split(pauses, np.flatnonzero(np.diff(pauses) > 1) + 1):
            senones[pause] = _stretched(senones_of[SILENCE], len(pause))
    return alignment


def _stretched(states: NDArray[np.int16], frames: int) -> NDArray[np.int16]:
    return states[np.arange(frames) * len(states) // max(frames, 1)]


def align(
    model: AcousticModel, settings: GraphSettings, shard: Shard, transforms: Transforms | None = None
) -> Alignment:
    """Viterbi alignment, which also chooses among pronunciations and places the fillers.

    The speakers that `transforms` has are aligned with the model's canonical mixtures.
    """
    compiler, transforms = compiler_for(model.hmms, settings, model.diction), transforms or {}
    alignment, features = Alignment.blank(shard), shard.projected(model.projection, transforms)
    for words, span, speaker in zip(shard.transcripts, shard.spans, shard.speakers, strict=True):
        graph = compiler.alignment_graph(phrase_acceptor([words]), shard.lexicon)
        gmm = model.canonical if model.canonical and speaker in transforms else model.gmm
        used, path = _search_own_senones(graph, gmm, features[span])
        if path.complete:
            senones, alignment.marks[span] = path.alignment
            alignment.senones[span] = used[senones]
    return alignment


def _search_own_senones(graph: Graph, gmm: Gmm, features: Features) -> tuple[NDArray[np.uint32], BestPath]:
    """Score only the senones that the graph uses. Returns them, and a path that indexes into them."""
    arcs = graph.arcs.copy()
    used, arcs["senone"] = np.unique(arcs["senone"], return_inverse=True)
    renumbered = replace(graph, arcs=arcs, senones=len(used))
    return used, search(renumbered, gmm.score(features, used), _SEARCH, trace=Mark.NONE).best_path()
