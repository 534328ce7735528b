"""Tokens, and the records that they leave behind.

A token that crosses an arc worth remembering only notes the arc. It becomes a record once the token has
survived pruning and moves on, so that most never do.

Where two tokens with different words behind them meet, the loser is not forgotten: a *join* records it,
with the extra cost of going that way. The records are then a lattice in which the best way to any point
costs nothing extra. Of two tokens with the same words, only the better is kept.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.graph import MARK_BITS
from nevisa_fst.jit import inline, kernel

TOKEN = np.dtype(
    [("state", "u4"), ("cost", "f4"), ("record", "u4"), ("arc", "u4"), ("history", "u4"), ("acoustic", "f4")]
)
"""`cost` is relative to the last frame's best. `arc` is the arc still to be recorded, or `NO_ARC`.

`history` is a hash of its words, and `acoustic` the acoustic part of all that it has paid.
"""

RECORD = np.dtype(
    [
        ("previous", "u4"),
        ("arc", "u4"),
        ("frames", "u4"),
        ("acoustic", "f4"),
        ("other", "u4"),
        ("extra", "f4"),
    ]
)
"""An arc that was crossed, with the frames consumed and the acoustic cost by then. Record 0 is the root.

A join has `NO_ARC`. Its `other` way costs `extra` more, and its `acoustic` is that part of the difference.
"""

NO_ARC = 0xFFFFFFFF
INFINITY = np.float32(np.inf)
ONE = np.uint64(1)
"""numba makes a signed number of an unsigned one and a plain 1."""
JOIN_RECORDS = 3
"""The most records that `join` adds."""

Table = NDArray[np.void]
Indices = NDArray[np.uint32]
Floats = NDArray[np.float32]


@inline
def store(
    token: np.record, cost: np.float32, record: int, arc: int | np.uint32, history: int, acoustic: np.float32
) -> None:
    token.cost, token.record, token.arc, token.history, token.acoustic = cost, record, arc, history, acoustic


@inline
def extended(history: int, event: int) -> int:
    """The hash of a token's words once it has crossed an arc."""
    word = np.uint32(event >> MARK_BITS)
    return int(np.uint32((history + word) * np.uint32(0x9E3779B1)) if word else np.uint32(history))


@inline
def record_arc(token: np.record, records: Table, count: int, frames: int) -> int:
    """Turn the token's noted arc, if it has one, into record number `count`. Returns the new count."""
    if token.arc == NO_ARC:
        return count
    record = records[count]
    record.previous, record.arc, record.frames, record.acoustic = (
        token.record,
        token.arc,
        frames,
        token.acoustic,
    )
    token.record, token.arc = count, NO_ARC
    return count + 1


@inline
def join(holder: np.record, rival: np.record, records: Table, count: int, frames: int) -> int:
    """Leave the better of two tokens in `holder`, the other as its alternative. Returns the new count."""
    count = record_arc(rival, records, record_arc(holder, records, count, frames), frames)
    record = records[count]
    record.arc, record.extra = NO_ARC, abs(rival.cost - holder.cost)
    if rival.cost < holder.cost:
        record.previous, record.other, record.acoustic = (
            rival.record,
            holder.record,
            holder.acoustic - rival.acoustic,
        )
        holder.cost, holder.history, holder.acoustic = rival.cost, rival.history, rival.acoustic
    else:
        record.previous, record.other, record.acoustic = (
            holder.record,
            rival.record,
            rival.acoustic - holder.acoustic,
        )
    holder.record = count
    return count + 1


@kernel
def join_all(tokens: Table, records: Table, count: int, frames: int) -> int:
    """Join every token into the first. Returns the new count."""
    count = record_arc(tokens[0], records, count, frames)
    for rival in tokens[1:]:
        count = join(tokens[0], rival, records, count, frames)
    return count


@kernel
def collect(tokens: Table, records: Table, count: int, lattice_beam: float) -> Floats:
    """Keep, in order, the records that lead to a token within `lattice_beam` of its own best way.

    Returns the least extra cost of going through each one that is kept.
    """
    extras = np.full(count, INFINITY)
    for token in tokens:
        extras[token.record] = 0
    for index in range(count - 1, 0, -1):
        record, extra = records[index], extras[index]
        if extra < INFINITY:
            extras[record.previous] = min(extras[record.previous], extra)
            if record.arc == NO_ARC and extra + record.extra < lattice_beam:
                extras[record.other] = min(extras[record.other], extra + record.extra)

    place, kept = np.zeros(count, np.uint32), 1
    for index in range(1, count):
        record, extra = records[index], extras[index]
        if extra == INFINITY:
            continue
        record.previous = place[record.previous]
        if record.arc == NO_ARC:
            if not extra + record.extra < lattice_beam:
                place[index] = record.previous
                continue
            record.other = place[record.other]
        records[kept], extras[kept], place[index] = record, extra, kept
        kept += 1
    for token in tokens:
        token.record = place[token.record]
    return extras[:kept]


@kernel
def trace_back(records: Table, last: int) -> Indices:
    """The numbers of the arcs' records on the best way from the root to `last`."""
    chain, length = np.empty(last, np.uint32), 0
    while last:
        if records[last].arc != NO_ARC:
            chain[length] = last
            length += 1
        last = records[last].previous
    return chain[:length][::-1]
