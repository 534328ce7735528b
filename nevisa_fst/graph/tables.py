"""The factors of a graph that is composed while it is searched, as the search reads them."""

import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph.layout import ARC, MARK_BITS
from nevisa_fst.graph.survey import survey

ENTRY = np.dtype([("pronunciation", "<u4"), ("target", "<u4"), ("cost", "<f4")])
"""An arc of G, in one pronunciation of its word."""

PRONUNCIATION = np.dtype(
    [
        ("first", "<u4"),
        ("length", "<u4"),
        ("word", "<u4"),
        ("mode", "<u4"),
        ("after_pause", "<f4"),
        ("after_word", "<f4"),
    ]
)
"""Its place among the labels, the mode that it ends in, and its cost after a pause and after a word."""

STATE = np.dtype([("entry", "<u4"), ("epsilon", "<u4"), ("final_cost", "<f4")])
EPSILON_ARC = np.dtype([("target", "<u4"), ("cost", "<f4"), ("word", "<u4")])
"""One with a word reads garbage."""

SENONE = np.dtype([("phone", "<u4"), ("stay", "<f4"), ("go_on", "<f4"), ("skip", "<f4")])
"""With the costs of its transitions."""

PAUSED, JOINED, FIRST_CHOICE = range(3)
"""The modes of a word boundary. Each from the third on has still to choose, by its own chance of a pause."""

FILLER_ENTRY, GARBAGE_ENTRY = 0, 2
BLOCK = 32
MOST_PHONES, MOST_ITEMS, MOST_MODELS = 255, 1 << 24, 1 << 19


class Factors(NamedTuple):
    entries: NDArray[np.void]
    """By state, and then by pronunciation."""
    least: NDArray[np.float32]
    """The least cost in each whole block of entries."""
    pronunciations: NDArray[np.void]
    labels: NDArray[np.uint8]
    """Twice a phone's number, and one more if it ends its word."""
    states: NDArray[np.void]
    """Of G, with one more to end the last one's arcs."""
    epsilons: NDArray[np.void]
    boundaries: NDArray[np.float32]
    """Modes × 2: the cost of a filler, and that of ending the utterance or, in a choice, of not pausing."""
    model_of: NDArray[np.uint32]
    """The HMM of [phone, left phone, right phone, position]. There is one right phone if none matters."""
    models: NDArray[np.int32]
    """The senones of each HMM, and then -1 at least twice."""
    senones: NDArray[np.void]
    part_bounds: NDArray[np.uint32]
    """The fillers and the garbage model, as a compiled graph of their own."""
    part_arcs: NDArray[np.void]
    part_final_cost: NDArray[np.float32]

    def check_indices(self, words: int, senones: int, start: tuple[int, int]) -> int:
        """Raises a `ValueError` if the search could read outside a table. Returns a checksum."""
        kinds = [(table.dtype, table.ndim) for table in self]
        if kinds != _KINDS or self.boundaries.shape[1:] != (2,) or not all(map(len, self[2:5] + self[6:])):
            raise ValueError("its tables are of the wrong types")
        entries, own, states, epsilons = map(
            survey, (self.entries, self.pronunciations, self.states, self.epsilons)
        )
        phones, count, parts = len(self.model_of), len(self.states) - 1, len(self.part_final_cost)
        ends = self.pronunciations["first"].astype(np.int64) + self.pronunciations["length"]
        limits: list[tuple[Any, int]] = [
            (entries.greatest["pronunciation"], min(len(self.pronunciations), MOST_ITEMS)),
            (max(entries.greatest["target"], epsilons.greatest["target"], start[0]), count),
            (max(own.greatest["word"], epsilons.greatest["word"]), words + 1),
            (max(own.greatest["mode"], start[1], JOINED), len(self.boundaries)),
            (own.greatest["length"], MOST_PHONES + 1),
            (ends.max(), len(self.labels) + 1),
            (states.greatest["entry"], len(self.entries) + 1),
            (states.greatest["epsilon"], len(self.epsilons) + 1),
            (len(self.entries) // BLOCK, len(self.least) + 1),
            (max(self.labels.max() >> 1, self.senones["phone"].max()), min(phones, 127)),
            (self.model_of.max(), min(len(self.models), MOST_MODELS)),
            (max(self.models.max(), self.part_arcs["senone"].max()), min(senones, len(self.senones))),
            (max(self.part_arcs["target"].max(), GARBAGE_ENTRY), parts),
            (self.part_arcs["event"].max(), 1 << MARK_BITS),
            (self.part_bounds.max(), len(self.part_arcs) + 1),
        ]
        if (
            any(greatest >= limit for greatest, limit in limits)
            or min(start) < 0
            or not self.pronunciations["length"].all()
            or self.model_of.shape[1:] not in ((phones, 1, 4), (phones, phones, 4))
            or not 3 <= self.models.shape[1] <= 16
            or (self.models[:, 0] < 0).any()
            or (self.models[:, -2:] >= 0).any()
            or len(self.part_bounds) != 2 * parts + 1
        ):
            raise ValueError("one of its tables names a state, phone, senone or word that does not exist")
        sums = [it.checksum for it in (entries, own, states, epsilons)]
        sums += [zlib.crc32(table.tobytes()) for table in (self.least, self.labels, *self[6:])]
        return zlib.crc32(np.array([*sums, *start], "<u8").tobytes())


def no_factors() -> Factors:
    return Factors(*(np.zeros((0,) * rank, kind) for kind, rank in _KINDS))


_KINDS = [
    *((np.dtype(kind), 1) for kind in (ENTRY, "<f4", PRONUNCIATION, "u1", STATE, EPSILON_ARC)),
    *((np.dtype(kind), rank) for kind, rank in (("<f4", 2), ("<u4", 4), ("<i4", 2), (SENONE, 1))),
    *((np.dtype(kind), 1) for kind in ("<u4", ARC, "<f4")),
]
