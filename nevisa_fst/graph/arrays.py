"""A compiled graph as the flat arrays that the search reads, and its stored form."""

import io
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar import Matcher
from nevisa_fst.graph.checking import check_contents, check_indices
from nevisa_fst.graph.layout import ARC
from nevisa_fst.graph.rescoring import Rescoring
from nevisa_fst.graph.tables import Factors
from nevisa_fst.lexicon.rivals import Rivals
from nevisa_fst.store import Folder, FolderFormat, save_array

_RESCORING = ("states", "arcs", "members")
GRAPH_FORMAT = FolderFormat(
    "graph",
    3,
    (
        "matcher.npz",
        "rivals.json",
        *(f"rescoring-{name}.npy" for name in _RESCORING),
        *(f"factor-{name}.npy" for name in Factors._fields),
    ),
)

_HEADER_FIELDS = ("start", "senones", "hmms", "closed", "sources")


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
    rivals: Rivals | None = None
    """Of a closed grammar. A graph of an earlier format has none, and takes its language's."""
    factors: Factors | None = None
    """If it has these, the search composes it from them. It then has no arcs, and `start` is a state of G."""
    start_mode: int = 0

    @classmethod
    def of_factors(cls, factors: Factors, start: int, start_mode: int, **rest: Any) -> "Graph":
        arrays = np.zeros(1, np.uint32), np.zeros(0, ARC), np.zeros(0, np.float32)
        return cls(start, *arrays, factors=factors, start_mode=start_mode, **rest)

    @property
    def states(self) -> int:
        return len(self.final_cost)

    @property
    def emitting(self) -> NDArray[np.bool_]:
        """Whether each arc consumes a frame."""
        return np.repeat(np.tile([True, False], self.states), np.diff(self.bounds))

    def save(self, path: Path) -> None:
        matcher = io.BytesIO()
        if self.matcher:
            np.savez_compressed(matcher, allow_pickle=False, **self.matcher.to_arrays())
        header = {name: getattr(self, name) for name in _HEADER_FIELDS}
        header["matcher"] = self.matcher is not None
        rivals = json.dumps(vars(self.rivals), ensure_ascii=False).encode() if self.rivals else b""
        header["rivals"] = zlib.crc32(rivals) if rivals else None
        header["start_mode"] = None if self.factors is None else self.start_mode
        header["rescoring"] = self.rescoring and list(self.rescoring.starts)
        header["rescoring_weights"] = self.rescoring and list(self.rescoring.weights)
        with GRAPH_FORMAT.checking(path):
            header["checksums"] = check_indices(self) | {"matcher": zlib.crc32(matcher.getvalue())}
            check_contents(self)
        with GRAPH_FORMAT.writing(path, header) as folder:
            (folder / "words.txt").write_bytes("".join(f"{word}\n" for word in self.words).encode())
            for name in ("bounds", "arcs", "final_cost"):
                save_array(folder / f"{name}.npy", getattr(self, name))
            if self.matcher:
                (folder / "matcher.npz").write_bytes(matcher.getvalue())
            for name, table in self.factors._asdict().items() if self.factors else ():
                save_array(folder / f"factor-{name}.npy", table)
            if rivals:
                (folder / "rivals.json").write_bytes(rivals)
            for name in _RESCORING if self.rescoring else ():
                save_array(folder / f"rescoring-{name}.npy", getattr(self.rescoring, name))

    @classmethod
    def load(cls, path: Path) -> "Graph":
        """Map a stored graph into memory."""
        return GRAPH_FORMAT.read(path, cls._read)

    @classmethod
    def _read(cls, folder: Folder) -> "Graph":
        header = folder.header
        graph = cls(
            words=tuple((folder.path / "words.txt").read_bytes().decode().splitlines()),
            bounds=folder.mapped("bounds"),
            arcs=folder.mapped("arcs"),
            final_cost=folder.mapped("final_cost"),
            matcher=Matcher.from_arrays(folder.arrays("matcher")) if header["matcher"] else None,
            rescoring=_read_rescoring(folder) if header["rescoring"] else None,
            rivals=_read_rivals(folder) if header["version"] >= 3 and header["rivals"] is not None else None,
            **{name: header[name] for name in _HEADER_FIELDS},
        )
        if header["version"] >= 3 and header.get("start_mode") is not None:
            factors = Factors(*(folder.mapped(f"factor-{name}") for name in Factors._fields))
            graph = replace(graph, factors=factors, start_mode=header["start_mode"])
        if not (isinstance(graph.closed, bool) and isinstance(graph.sources, dict)):
            raise ValueError("`closed` or `sources` in its header is of the wrong type")
        matcher = (folder.path / "matcher.npz").read_bytes() if graph.matcher else b""
        found = check_indices(graph) | {"matcher": zlib.crc32(matcher)}
        if "checksums" not in header:
            check_contents(graph)
        elif changed := [name for name in found if found[name] != header["checksums"][name]]:
            raise ValueError(f"these parts are not what was saved: {', '.join(changed)}")
        return graph


def _read_rivals(folder: Folder) -> Rivals:
    if zlib.crc32(data := (folder.path / "rivals.json").read_bytes()) != folder.header["rivals"]:
        raise ValueError("these parts are not what was saved: rivals")
    return Rivals.from_json(json.loads(data))


def _read_rescoring(folder: Folder) -> Rescoring:
    header = folder.header
    rescoring = Rescoring(
        tuple(header["rescoring"]), folder.mapped("rescoring-states"), folder.mapped("rescoring-arcs")
    )
    if header["version"] == 1:
        return rescoring
    weights = tuple(map(float, header["rescoring_weights"]))
    return replace(rescoring, weights=weights, members=folder.mapped("rescoring-members"))
