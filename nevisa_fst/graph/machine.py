"""A transducer as NumPy arrays, moved into and out of OpenFst as bytes, since loops over arcs are slow."""

import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nevisa_fst.grammar.openfst import MAGIC

if TYPE_CHECKING:
    import pywrapfst

Fst: TypeAlias = "pywrapfst.MutableFst"
Arcs = NDArray[np.void]

_FST_ARC = np.dtype([("input", "<i4"), ("output", "<i4"), ("cost", "<f4"), ("target", "<i4")])
_CONST_STATE = np.dtype([("final_cost", "<f4"), ("first", "<u4"), ("arcs", "<u4"), ("epsilons", "<u4", 2)])
_ARC = np.dtype([("source", "<i4"), *_FST_ARC.descr])

# Magic number, machine type, arc type, version, flags, known properties, start, states, arcs.
_HEADER = struct.Struct("<4si5si8siiQqqq")
_EXPANDED = 1


def arcs(source: ArrayLike, input: ArrayLike, output: ArrayLike, cost: ArrayLike, target: ArrayLike) -> Arcs:
    """A flat array of arcs from columns that broadcast against each other. Label 0 is epsilon."""
    columns = np.broadcast_arrays(source, input, output, cost, target)
    table = np.empty(columns[0].size, _ARC)
    for name, column in zip(_ARC.names or (), columns, strict=True):
        table[name] = column.ravel()
    return table


def joined(*tables: Arcs) -> Arcs:
    """A new table of all these arcs. `np.concatenate` would copy records field by field, which is slow."""
    return np.concatenate([_numbers(table) for table in tables]).view(_ARC).ravel()


def _numbers(table: Arcs) -> NDArray[np.int32]:
    return table.view(np.int32).reshape(len(table), table.itemsize // 4)


@dataclass(frozen=True)
class Machine:
    """A transducer over the tropical semiring, its arcs in any order."""

    start: int
    arcs: Arcs
    final_cost: NDArray[np.floating]

    @property
    def states(self) -> int:
        return len(self.final_cost)

    @classmethod
    def from_fst(cls, fst: Fst) -> "Machine":
        import pywrapfst

        data = pywrapfst.convert(fst, "const").write_to_string()
        *_, start, state_count, arc_count = _HEADER.unpack_from(data)
        states = np.frombuffer(data, _CONST_STATE, state_count, _HEADER.size)
        table = np.frombuffer(data, _FST_ARC, arc_count, _HEADER.size + states.nbytes)
        own = np.empty(arc_count, _ARC)
        own["source"], _numbers(own)[:, 1:] = (
            np.repeat(np.arange(state_count), states["arcs"]),
            _numbers(table),
        )
        return cls(start, own, states["final_cost"].copy())

    def to_fst(self) -> Fst:
        import pywrapfst

        states = np.zeros(self.states, _CONST_STATE)
        source = self.arcs["source"]
        states["final_cost"] = self.final_cost
        states["arcs"] = np.bincount(source, minlength=self.states)
        states["first"] = np.cumsum(states["arcs"]) - states["arcs"]
        table = _numbers(self.arcs.take(np.argsort(source, kind="stable")))[:, 1:]
        header = _HEADER.pack(
            MAGIC, 5, b"const", 8, b"standard", 2, 0, _EXPANDED, self.start, self.states, len(table)
        )
        # The copy into a mutable machine counts the epsilons that were left at zero here.
        return pywrapfst.convert(
            pywrapfst.Fst.read_from_string(header + states.tobytes() + table.tobytes()), "vector"
        )


def only_final(states: int, final: int) -> NDArray[np.float32]:
    """The final costs of a machine that has one final state."""
    return np.where(np.arange(states) == final, 0, np.inf).astype(np.float32)
