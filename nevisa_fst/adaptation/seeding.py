"""A first model of one language from the states of another's (Srinivasamurthy and Narayanan 2003)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, AcousticModel, Gmm, Hmms
from nevisa_fst.adaptation.emd import senone_distances
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.progress import track

PhoneMapping = Mapping[str, Sequence[str]]
"""For each target phone, the source phone that lends each of its states."""


@dataclass(frozen=True)
class StateDistances:
    """How far each state of each target phone is from the same state of each source phone."""

    targets: tuple[str, ...]
    sources: tuple[str, ...]
    table: NDArray[np.float64]
    """Targets × states × sources."""

    @classmethod
    def between(cls, target: AcousticModel, source: AcousticModel) -> "StateDistances":
        """By the earth mover's distance. The target model may be a poor one, from little speech."""
        if target.front_end != source.front_end:
            raise ModelError("the two models have different front ends; train both with one recipe")
        if (states := target.hmms.topology.states) != source.hmms.topology.states:
            raise ModelError("the two models differ in their states a phone; train both with one recipe")
        ours, theirs = (_monophone_senones(model.hmms)[len(FILLERS) :] for model in (target, source))
        tables = [
            senone_distances(target.gmm, source.gmm, ours[:, state], theirs[:, state])
            for state in track(range(states), "distances between states")
        ]
        return cls(
            target.hmms.phones[len(FILLERS) :], source.hmms.phones[len(FILLERS) :], np.stack(tables, axis=1)
        )

    def phonetic_mapping(self) -> PhoneMapping:
        """The paper's algorithm 1: each phone takes the whole HMM whose states are nearest in sum."""
        nearest = self.table.sum(axis=1, keepdims=True).argmin(axis=2)
        return self._named(np.broadcast_to(nearest, self.table.shape[:2]))

    def subphonetic_mapping(self) -> PhoneMapping:
        """Its algorithm 2: each state takes the nearest in the same place of any phone."""
        return self._named(self.table.argmin(axis=2))

    def _named(self, choices: NDArray[np.intp]) -> PhoneMapping:
        return {
            phone: tuple(self.sources[choice] for choice in row)
            for phone, row in zip(self.targets, choices, strict=True)
        }


def knowledge_mapping(nearest: Mapping[str, str], states: int) -> PhoneMapping:
    """From a table of each target phone's nearest source phone, which takes no speech to write."""
    return {phone: (lender,) * states for phone, lender in nearest.items()}


def seed_model(source: AcousticModel, mapping: PhoneMapping) -> AcousticModel:
    """Monophones for the phones of `mapping`, in its order, with borrowed mixtures and transitions.

    The fillers are the source's own.
    """
    phones, topology = source.hmms.phones, source.hmms.topology
    for phone, lenders in mapping.items():
        if phone in FILLERS:
            raise NevisaError(f"{phone} is always the source model's own; leave it out of the mapping")
        if len(lenders) != topology.states:
            raise NevisaError(f"{phone} needs {topology.states} source phones, one for each of its states")
        if unknown := [lender for lender in lenders if lender not in phones[len(FILLERS) :]]:
            raise NevisaError(
                f"{phone} is mapped to {unknown[0]}, which the source model lacks; "
                f"choose from: {' '.join(phones[len(FILLERS) :])}"
            )
    hmms, senones = Hmms.monophones(list(mapping), topology), _monophone_senones(source.hmms)
    lenders_of = {filler: (filler,) * topology.filler_states for filler in FILLERS} | dict(mapping)
    borrowed = [
        senones[phones.index(lenders_of[hmms.phones[phone]][state]), state] for phone, state in hmms.owners.T
    ]
    gmm = source.gmm
    return replace(
        source,
        hmms=replace(hmms, transitions=source.hmms.transitions[borrowed]),
        gmm=Gmm(gmm.weights[borrowed], gmm.means[borrowed], gmm.variances[borrowed]),
        origin=None,
    )


def _monophone_senones(hmms: Hmms) -> NDArray[np.int16]:
    """Phones × states."""
    if hmms.senones != hmms.lengths.sum():
        raise ModelError('only monophones can be mapped; train with stages that have tying = "monophone"')
    return hmms.tying[:, :, 0, 0, 0]
