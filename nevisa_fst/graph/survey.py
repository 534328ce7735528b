"""All that loading needs to know of a large mapped array, from one contiguous pass over it."""

import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_RECORDS_A_ROW = 256  # NumPy reduces long rows with vector instructions, and single columns without.
_ROWS_A_BLOCK = 64  # A block is still in the processor's cache for the second reduction.


class Survey(NamedTuple):
    checksum: int
    greatest: dict[str, int]
    """Of each field, read as an unsigned integer."""


def survey(table: NDArray[Any]) -> Survey:
    """Of an array whose fields all take four bytes. A CRC of the whole would take several times as long."""
    fields = table.itemsize // 4
    numbers, width = np.ascontiguousarray(table).ravel().view(np.uint32), _RECORDS_A_ROW * fields
    whole = len(numbers) - len(numbers) % width
    rows, greatest = numbers[:whole].reshape(-1, width), np.zeros(width, np.uint32)
    greatest[: len(numbers) - whole] = numbers[whole:]
    checksum = zlib.crc32(numbers[whole:].data)
    for start in range(0, len(rows), _ROWS_A_BLOCK):
        block = rows[start : start + _ROWS_A_BLOCK]
        np.maximum(greatest, block.max(axis=0), out=greatest)
        checksum = zlib.crc32(block.sum(axis=0, dtype=np.uint32), checksum)
    by_field = greatest.reshape(-1, fields).max(axis=0).tolist()
    return Survey(checksum, dict(zip(table.dtype.names or (), by_field, strict=False)))
