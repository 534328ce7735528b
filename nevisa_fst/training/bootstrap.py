"""Seed models from a little speech with time-aligned phone labels (Ahadi 1999)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Hmms
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features, FrontEnd
from nevisa_fst.progress import log, track
from nevisa_fst.training.baum_welch import Expectations, maximise
from nevisa_fst.training.forward_backward import Occupancies, occupancies
from nevisa_fst.training.mixtures import accumulate, flat_gmm, reestimate
from nevisa_fst.training.trellis import STAY, Trellis


class Label(NamedTuple):
    """A phone or a filler, from one time up to another, in seconds."""

    phone: str
    start: float
    end: float


def seed_from_labels(
    front_end: FrontEnd,
    hmms: Hmms,
    utterances: Sequence[tuple[Features, Sequence[Label]]],
    *,
    iterations: int = 20,
    min_examples: int = 3,
) -> AcousticModel:
    """Monophones of one Gaussian: the states share each example equally, and Baum-Welch goes on from there.

    The labels' boundaries never move. An example with fewer frames than its phone has states is passed
    over, and a phone with fewer than `min_examples` keeps the Gaussian of all the speech.
    """
    if hmms.senones != hmms.lengths.sum():
        raise NevisaError("only monophones can be seeded from labels")
    examples = _examples(hmms, utterances, front_end.frame_seconds)
    if rare := [hmms.phones[phone] for phone, own in examples.items() if len(own) < min_examples]:
        log.warning("under %d labelled examples, so these start flat: %s", min_examples, " ".join(rare))
    examples = {phone: own for phone, own in examples.items() if own and len(own) >= min_examples}
    if not examples:
        raise NevisaError(
            f"no phone has {min_examples} labelled examples with a frame for each of its states"
        )

    features = np.concatenate([frames for frames, _ in utterances])
    senones = np.full(len(features), -1)
    for phone, own in examples.items():
        for frames in own:
            states = np.arange(len(frames)) * hmms.lengths[phone] // len(frames)
            senones[frames] = hmms.tying[phone, states, 0, 0, 0]
    flat = flat_gmm(hmms.senones, features)
    model = AcousticModel(front_end, hmms, reestimate(flat, accumulate(flat, features, senones).moments))
    for _ in track(range(iterations), "seed models"):
        found = _within_labels(model, features, examples)
        model = maximise(model, Expectations.of_frames(model.gmm, features, found), min_examples)
    return model


def _examples(
    hmms: Hmms, utterances: Sequence[tuple[Features, Sequence[Label]]], frame_seconds: float
) -> dict[int, list[NDArray[np.intp]]]:
    """By phone: the frames of each example, counted through all the utterances."""
    examples: dict[int, list[NDArray[np.intp]]] = {phone: [] for phone in range(len(hmms.phones))}
    offset, lengths = 0, hmms.lengths
    for number, (features, labels) in enumerate(utterances, 1):
        for name, start, end in labels:
            if name not in hmms.phones:
                raise NevisaError(f"utterance {number}: {name} is not one of {' '.join(hmms.phones)}")
            if not 0 <= start <= end or start > len(features) * frame_seconds:
                raise NevisaError(
                    f"utterance {number}: {name} is labelled from {start:g} to {end:g} s, "
                    f"which is not a stretch of its {len(features) * frame_seconds:g} s"
                )
            frames = np.arange(round(start / frame_seconds), round(min(end / frame_seconds, len(features))))
            if len(frames) >= lengths[phone := hmms.phones.index(name)]:
                examples[phone].append(offset + frames)
        offset += len(features)
    return examples


def _within_labels(
    model: AcousticModel, features: Features, examples: dict[int, list[NDArray[np.intp]]]
) -> Iterator[Occupancies]:
    scores = model.gmm.score(features)
    for phone, own in examples.items():
        trellis = _trellis(model.hmms, phone)
        for frames in own:
            if found := occupancies(trellis, scores[frames]):
                yield found._replace(frames=frames[found.frames])


def _trellis(hmms: Hmms, phone: int) -> Trellis:
    """One HMM. As in a graph, the arc that enters a state already chooses how it will be left."""
    length = hmms.lengths[phone]
    senones = hmms.tying[phone, :length, 0, 0, 0].tolist()
    visits = [(state, move) for state in range(length) for move in (1, 2) if state + move <= length]
    following = [0, *(state + move for state, move in visits)]
    arcs = [(node, node, senones[state], STAY) for node, (state, _) in enumerate(visits, 1)]
    for node, (state, move) in enumerate(visits, 1):
        arcs += [(source, node, senones[state], move) for source, to in enumerate(following) if to == state]
    source, target, senone, moves = np.array(sorted(arcs), np.intp).T.copy()
    with np.errstate(divide="ignore"):
        weight = np.log(hmms.transitions[senone, moves].astype(float))
    final_weight = np.where(np.array(following) == length, 0.0, -np.inf)
    bounds = np.searchsorted(source, np.arange(len(following) + 1))
    return Trellis(bounds, target, senone, moves, weight, final_weight)
