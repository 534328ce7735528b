"""Embedded Baum-Welch re-estimation: each utterance is summed over all the paths through its transcript."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.features import Features
from nevisa_fst.grammar import phrase_acceptor
from nevisa_fst.graph import GraphSettings
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.training.forward_backward import Occupancies, occupancies
from nevisa_fst.training.mixtures import Moments, accumulate, reestimate, split
from nevisa_fst.training.shards import Shard, Transforms
from nevisa_fst.training.trellis import STAY, Trellis

_LEAST_SHARE = 1e-5  # Of a frame. Smaller ones would triple the work of summing, and change nothing.
_LEAST_TRANSITION = 1e-6


@dataclass(frozen=True)
class Expectations:
    """The E step, summed over utterances."""

    moments: Moments
    """Senones × components × terms. For a speaker-adaptive model the unadapted frames' terms follow."""
    moves: NDArray[np.float64]
    """Senones × 3: stays, steps and skips."""
    log_likelihood: float
    unaligned: tuple[str, ...] = ()

    def __add__(self, other: "Expectations") -> "Expectations":
        return Expectations(
            self.moments + other.moments,
            self.moves + other.moves,
            self.log_likelihood + other.log_likelihood,
            self.unaligned + other.unaligned,
        )

    @classmethod
    def of_frames(
        cls, gmm: Gmm, features: Features, found: Iterable[Occupancies], unadapted: Features | None = None
    ) -> "Expectations":
        """`found` must number frames as `features` does, and senones as `gmm` does."""
        nothing = np.empty(0, np.intp)
        none = Occupancies(0.0, nothing, nothing, np.empty(0), np.zeros((len(gmm.weights), 3)))
        likelihoods, *columns, moves = zip(none, *found, strict=True)
        frames, senones, shares = map(np.concatenate, columns)
        frames, senones, shares = (column[shares > _LEAST_SHARE] for column in (frames, senones, shares))
        views = [None] if unadapted is None else [None, unadapted[frames]]
        moments = [accumulate(gmm, features[frames], senones, view, shares).moments for view in views]
        return cls(np.dstack(moments), np.sum(moves, axis=0), sum(likelihoods))

    @property
    def frames(self) -> NDArray[np.float64]:
        """Of each senone."""
        return np.asarray(self.moves.sum(axis=1))

    @property
    def examples(self) -> NDArray[np.float64]:
        """How often each senone was entered, to the nearest whole number."""
        return np.asarray(np.round(self.frames - self.moves[:, STAY]))


def expect(
    model: AcousticModel, settings: GraphSettings, beam: float, shard: Shard, transforms: Transforms
) -> Expectations:
    """The E step for one shard, over all pronunciations and all places of the fillers."""
    hmms, gmm = model.hmms, model.canonical or model.gmm
    compiler = compiler_for(hmms, replace(settings, transition_scale=1.0), model.diction)
    features, found, unaligned = shard.projected(model.projection, transforms), [], []
    for id, words, span in zip(shard.ids, shard.transcripts, shard.spans, strict=True):
        trellis = Trellis.of_graph(compiler.alignment_graph(phrase_acceptor([words]), shard.lexicon), hmms)
        used, columns = np.unique(trellis.senone, return_inverse=True)
        if own := occupancies(trellis._replace(senone=columns), gmm.score(features[span], used), beam):
            moves = np.zeros((hmms.senones, 3))
            moves[used] = own.moves
            found.append(own._replace(frames=own.frames + span.start, senones=used[own.senones], moves=moves))
        else:
            unaligned.append(id)
    unadapted = shard.projected(model.projection) if model.canonical else None
    return replace(Expectations.of_frames(gmm, features, found, unadapted), unaligned=tuple(unaligned))


def maximise(model: AcousticModel, expected: Expectations, min_examples: int) -> AcousticModel:
    """The M step. A senone with fewer examples stays as it was."""
    enough, old = expected.examples >= min_examples, model.hmms.transitions
    # One frame's worth of the old probabilities keeps a move possible, and cannot lower the likelihood.
    counts = expected.moves * enough[:, None] + old
    transitions = np.maximum(counts / counts.sum(axis=1, keepdims=True), _LEAST_TRANSITION * (old > 0))
    model = replace(model, hmms=replace(model.hmms, transitions=transitions.astype(np.float32)), origin=None)
    moments = expected.moments * enough[:, None, None]
    if not model.canonical:
        return replace(model, gmm=reestimate(model.gmm, moments))
    adapted, unadapted = np.dsplit(moments, 2)
    canonical = reestimate(model.canonical, adapted)
    return replace(model, gmm=reestimate(canonical, unadapted), canonical=canonical)


def with_one_more_component(model: AcousticModel, most: NDArray[np.integer]) -> AcousticModel:
    """Split the heaviest component of each senone that has fewer than `most` gives it."""
    sizes = np.minimum(np.count_nonzero(model.gmm.weights, axis=1) + 1, most)
    canonical = model.canonical and split(model.canonical, sizes)
    return replace(model, gmm=split(model.gmm, sizes), canonical=canonical, origin=None)
