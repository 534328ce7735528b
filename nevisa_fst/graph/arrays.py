"""A compiled graph as the flat arrays that the search reads, and its stored form."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar import Matcher
from nevisa_fst.graph.rescoring import Rescoring
from nevisa_fst.store import FolderFormat

GRAPH_FORMAT = FolderFormat("graph", 2)

ARC = np.dtype([("target", "<u4"), ("senone", "<u4"), ("cost", "<f4"), ("event", "<u4")])
"""An arc's event is `word << MARK_BITS | mark`, where words count from 1 and 0 is none."""

_HEADER_FIELDS = ("start", "senones", "hmms", "closed", "sources")

MARK_BITS = 2
MARK_MASK = (1 << MARK_BITS) - 1


class Mark(IntEnum):
    """What begins with the frame that an arc consumes.

    Determinisation moves word labels away from the words' starts. Marks are input symbols, so they stay
    in place, and the k-th word label on a path belongs to its k-th `WORD` mark.
    """

    NONE = 0
    PHONE = 1
    WORD = 2
    FILLER = 3


@dataclass(frozen=True, eq=False)
class Graph:
    """Costs are negative natural logarithms, on the scale of the language model."""

    start: int
    bounds: NDArray[np.uint32]
    """State s has the emitting arcs from `bounds[2s]`, then the epsilon arcs from `bounds[2s + 1]`."""
    arcs: NDArray[np.void]
    final_cost: NDArray[np.float32]
    words: tuple[str, ...]
    senones: int
    """The width of the score matrices that it is searched with."""
    hmms: str = ""
    """The fingerprint of the HMMs that it was compiled for."""
    closed: bool = True
    """Whether it came from a closed grammar rather than an n-gram model."""
    matcher: Matcher | None = None
    """Finds the slots of a closed grammar's sentences."""
    rescoring: Rescoring | None = None
    sources: Mapping[str, str | None] = field(default_factory=dict)
    """In the cache: the digest of each file that it depends on, or `None` for one that did not exist."""

    @property
    def states(self) -> int:
        return len(self.final_cost)

    @property
    def emitting(self) -> NDArray[np.bool_]:
        """Whether each arc consumes a frame."""
        return np.repeat(np.tile([True, False], self.states), np.diff(self.bounds))

    def save(self, path: Path) -> None:
        header = {name: getattr(self, name) for name in _HEADER_FIELDS}
        header["matcher"] = self.matcher is not None
        header["rescoring"] = self.rescoring and list(self.rescoring.starts)
        header["rescoring_weights"] = self.rescoring and list(self.rescoring.weights)
        with GRAPH_FORMAT.writing(path, header) as folder:
            (folder / "words.txt").write_bytes("".join(f"{word}\n" for word in self.words).encode())
            for name in ("bounds", "arcs", "final_cost"):
                np.save(folder / f"{name}.npy", getattr(self, name))
            if self.matcher:
                np.savez_compressed(folder / "matcher.npz", allow_pickle=False, **self.matcher.to_arrays())
            if self.rescoring:
                np.save(folder / "rescoring-states.npy", self.rescoring.states)
                np.save(folder / "rescoring-arcs.npy", self.rescoring.arcs)
                np.save(folder / "rescoring-members.npy", self.rescoring.members)

    @classmethod
    def load(cls, path: Path) -> "Graph":
        """Map a stored graph into memory."""
        with GRAPH_FORMAT.reading(path) as folder:
            rescoring = None
            if folder.header["rescoring"]:
                starts = tuple(folder.header["rescoring"])
                rescoring = Rescoring(
                    starts, folder.mapped("rescoring-states"), folder.mapped("rescoring-arcs")
                )
                if folder.header["version"] > 1:
                    weights = tuple(map(float, folder.header["rescoring_weights"]))
                    rescoring = replace(
                        rescoring, weights=weights, members=folder.mapped("rescoring-members")
                    )
            graph = cls(
                words=tuple((path / "words.txt").read_bytes().decode().splitlines()),
                bounds=folder.mapped("bounds"),
                arcs=folder.mapped("arcs"),
                final_cost=folder.mapped("final_cost"),
                matcher=Matcher.from_arrays(folder.arrays("matcher")) if folder.header["matcher"] else None,
                rescoring=rescoring,
                **{name: folder.header[name] for name in _HEADER_FIELDS},
            )
            graph._check_indices()
            return graph

    def _check_indices(self) -> None:
        """The search trusts every index, so a damaged one must not reach it."""
        bounds, arcs = self.bounds, self.arcs
        if bounds.dtype != np.uint32 or arcs.dtype != ARC or self.final_cost.dtype != np.float32:
            raise ValueError("its arrays are of the wrong types")
        if (
            bounds.shape != (2 * self.states + 1,)
            or arcs.shape != (bounds[-1],)
            or (bounds[1:] < bounds[:-1]).any()
        ):
            raise ValueError("its states do not match its arcs")
        if self.rescoring:
            self.rescoring.check_indices(len(self.words))
        limits = {"target": self.states, "senone": self.senones, "event": len(self.words) + 1 << MARK_BITS}
        if not 0 <= self.start < self.states or any(
            arcs[name].max(initial=0) >= limits[name] for name in limits
        ):
            raise ValueError("an arc names a state, senone or word that does not exist")
