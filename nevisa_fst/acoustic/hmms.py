"""Left-to-right HMMs of phones in context, and which senone each of their states is tied to."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.weights import are_distributions, read_weights
from nevisa_fst.errors import NevisaError
from nevisa_fst.store import Folder, fingerprint, with_table

SILENCE, NOISE, BREATH = FILLERS = ("<silence>", "<noise>", "<breath>")
"""The first phones of every model. They ignore their context, and as context they all count as silence."""

MOST_PHONES = 120  # The tying table grows with the cube of this.


class Position(IntEnum):
    """Where a phone stands in its word: one bit for the first phone and one for the last."""

    INSIDE = 0
    FIRST = 1
    LAST = 2
    ALONE = 3


@dataclass(frozen=True)
class Topology:
    """Each state loops and goes on to the next. With `skips` it may also jump over one."""

    states: int = 3
    filler_states: int = 5
    skips: bool = False
    # Not in the repr, so that stored fingerprints hold; the tying table tells the two kinds apart.
    word_gap: bool = field(default=False, repr=False)
    """Breath has one state, which makes it Ahadi's (1999) model of the optional space between words."""

    def __post_init__(self) -> None:
        if not (1 <= self.states <= 12 and 1 <= self.filler_states <= 12):
            raise ValueError("states and filler_states must be between 1 and 12")


@dataclass(frozen=True)
class Hmms:
    """All that a graph needs to know of an acoustic model."""

    describes_arcs: ClassVar[bool] = True
    """Whether H and C follow from its tables. They do not for `CtcUnits`."""

    phones: tuple[str, ...]
    topology: Topology
    tying: NDArray[np.int16]
    """The senone of [phone, state, left phone, right phone, position]; -1 past a phone's last state.

    A senone belongs to one state of one phone.
    """
    transitions: NDArray[np.float32]
    """Senones × 3: the probabilities of staying, going on, and skipping a state."""

    @classmethod
    def monophones(cls, speech_phones: Sequence[str], topology: Topology) -> "Hmms":
        """One senone for each state of each phone, whatever its context."""
        check_phone_count(speech_phones)
        phones = (*FILLERS, *(phone for phone in speech_phones if phone not in FILLERS))
        lengths = _lengths(len(phones), topology)
        exists = np.arange(lengths.max()) < lengths[:, None]
        senones = np.where(exists, np.cumsum(exists).reshape(exists.shape) - 1, -1).astype(np.int16)
        shape = (*senones.shape, len(phones), len(phones), len(Position))
        return cls.from_tying(phones, topology, np.broadcast_to(senones[..., None, None, None], shape).copy())

    @classmethod
    def from_tying(cls, phones: tuple[str, ...], topology: Topology, tying: NDArray[np.int16]) -> "Hmms":
        """HMMs whose transitions have not been estimated yet."""
        untrained = cls(phones, topology, tying, np.zeros((int(tying.max()) + 1, 3), np.float32))
        return untrained.with_transitions(np.zeros(untrained.transitions.shape))

    def with_transitions(self, counts: NDArray[np.float64]) -> "Hmms":
        """These HMMs with transitions estimated from senones × 3 counts, smoothed so that none is lost."""
        phone, state = self.owners
        smoothed = counts + np.array([6.0, 3.0, 1.0])
        smoothed[:, 2] *= self.topology.skips & (state + 2 <= self.lengths[phone])
        transitions = smoothed / smoothed.sum(axis=1, keepdims=True)
        return Hmms(self.phones, self.topology, self.tying, transitions.astype(np.float32))

    def header(self) -> dict[str, Any]:
        return {"topology": asdict(self.topology), "phones": self.phones}

    def write_arrays(self, folder: Path) -> None:
        np.savez_compressed(folder / "hmms.npz", tying=self.tying, transitions=self.transitions)

    @classmethod
    def read(cls, folder: Folder) -> "Hmms":
        topology = with_table(Topology(), folder.header["topology"])
        hmms = cls(tuple(folder.header["phones"]), topology, **read_weights(folder, "hmms", whole="tying"))
        hmms._check()
        return hmms

    def _check(self) -> None:
        names, tying = {phone for phone in self.phones if isinstance(phone, str)}, self.tying
        if self.phones[: len(FILLERS)] != FILLERS or len(names) != len(self.phones):
            raise ValueError(f"its phones must be distinct names that begin with {' '.join(FILLERS)}")
        if tying.shape != (len(names), self.lengths.max(), len(names), len(names), len(Position)):
            raise ValueError("its tying table does not fit its phones")
        if self.transitions.shape != (int(tying.max()) + 1, 3):
            raise ValueError("its tying table and its transitions have different numbers of senones")
        exists = np.arange(tying.shape[1]) < self.lengths[:, None]
        if tying[exists].min() < 0 or (tying[~exists] != -1).any():
            raise ValueError("its tying table does not fit its topology")
        if not are_distributions(self.transitions):
            raise ValueError("its transitions are not probabilities")

    @property
    def senones(self) -> int:
        return len(self.transitions)

    @property
    def lengths(self) -> NDArray[np.intp]:
        """The number of states of each phone."""
        return _lengths(len(self.phones), self.topology)

    @property
    def is_filler(self) -> NDArray[np.bool_]:
        """For each senone, whether it is silence, noise or breath."""
        return np.asarray(self.owners[0] < len(FILLERS))

    @cached_property
    def left_only(self) -> bool:
        """Whether no senone depends on the next phone."""
        return bool((self.tying == self.tying[:, :, :, :1]).all())

    @cached_property
    def owners(self) -> NDArray[np.intp]:
        """2 × senones: the phone and the state that each senone belongs to."""
        owners = np.zeros((2, self.senones + 1), np.intp)  # The extra column takes the -1 entries.
        for phone, state in np.ndindex(self.tying.shape[:2]):
            owners[:, self.tying[phone, state].ravel()] = [[phone], [state]]
        return owners[:, :-1]

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {phone: number for number, phone in enumerate(self.phones)}

    def numbered(self, phones: Sequence[str]) -> list[int]:
        """One word's pronunciation, as places in `phones`."""
        return [self.numbers[phone] for phone in phones]

    def phones_of(self, senones: NDArray[np.integer]) -> tuple[str, ...]:
        """The pronunciation of a word whose phones began with these senones."""
        return tuple(self.phones[phone] for phone in self.owners[0, senones])

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two models exactly when their senones mean the same, so that they can share a graph."""
        return fingerprint(self.phones, self.topology, self.tying)


def check_phone_count(speech_phones: Sequence[str]) -> None:
    if len(speech_phones) > MOST_PHONES:
        raise NevisaError(
            f"the lexicon uses {len(speech_phones)} phones; the limit is {MOST_PHONES}, so merge rare ones"
        )


def _lengths(phones: int, topology: Topology) -> NDArray[np.intp]:
    lengths = np.where(np.arange(phones) < len(FILLERS), topology.filler_states, topology.states)
    if topology.word_gap:
        lengths[FILLERS.index(BREATH)] = 1
    return lengths
