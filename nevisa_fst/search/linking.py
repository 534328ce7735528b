"""From the records of a search to the ways that lead from one word label to the next."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.jit import inline, kernel
from nevisa_fst.search.tokens import NO_ARC, Floats, Table

WAY = np.dtype([("origin", "u4"), ("extra", "f4"), ("acoustic", "f4"), ("previous", "i4"), ("record", "u4")])
"""The best way to a record from the word label at record `origin`, across no other label.

`extra` and `acoustic` sum its joins. `record` is its latest arc, and `previous` the way up to that, or -1.
"""


@kernel
def link_words(
    records: Table,
    labelled: NDArray[np.bool_],
    extras: Floats,
    beam: float,
    ways: Table,
    bounds: NDArray[np.int64],
) -> bool:
    """Fill `ways[bounds[r] : bounds[r + 1]]` with those to record r, by origin. False if out of room."""
    count = 0
    for index, record in enumerate(records):
        bounds[index] = count
        if count + 1 + _most_ways(record, bounds) > len(ways):
            return False
        if labelled[index]:
            _set(ways[count], index, np.float32(0), np.float32(0), -1, index)
            count += 1
            continue
        i, i_end = bounds[record.previous], bounds[record.previous + 1]
        if record.arc != NO_ARC:
            for number in range(i, i_end):
                way = ways[number]
                _set(ways[count], way.origin, way.extra, way.acoustic, number, index)
                count += 1
            continue
        j, j_end = bounds[record.other], bounds[record.other + 1]
        while i < i_end or j < j_end:
            first, second = ways[i].origin if i < i_end else NO_ARC, ways[j].origin if j < j_end else NO_ARC
            if first < second or (first == second and ways[i].extra <= ways[j].extra + record.extra):
                ways[count] = ways[i]
            else:
                ways[count] = ways[j]
                ways[count].extra += record.extra
                ways[count].acoustic += record.acoustic
            count += ways[count].extra + extras[index] < beam + 1e-3
            i, j = i + (first <= second), j + (second <= first)
    bounds[len(records)] = count
    return True


@inline
def _most_ways(record: np.record, bounds: NDArray[np.int64]) -> int:
    most = bounds[record.previous + 1] - bounds[record.previous]
    return int(most + bounds[record.other + 1] - bounds[record.other] if record.arc == NO_ARC else most)


@inline
def _set(
    way: np.record, origin: int, extra: np.float32, acoustic: np.float32, previous: int, record: int
) -> None:
    way.origin, way.extra, way.acoustic, way.previous, way.record = origin, extra, acoustic, previous, record
