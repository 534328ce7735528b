"""The parts that a container is recast as, and why one cannot be."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from nevisa_fst.audio.signatures import Data

Item = TypeVar("Item")
Part = Iterable[bytes]
"""A file in pieces, so that a long one is never all in memory."""

_PIECE_BYTES = 1 << 20
_MOST_PARTS = 10_000


class ContainerError(Exception):
    """Its message follows the file's name."""


class Recast(NamedTuple):
    parts: list[Part]
    """None for most files, which can be read as they are."""
    is_cut_off: bool = False


def limited(parts: Iterable[Item]) -> list[Item]:
    if len(listed := list(islice(parts, _MOST_PARTS + 1))) > _MOST_PARTS:
        raise ContainerError(f"is more than {_MOST_PARTS:,} files joined; convert it to one")
    return listed


def pieces(data: Data, start: int, end: int) -> Part:
    return (data[first : min(first + _PIECE_BYTES, end)] for first in range(start, end, _PIECE_BYTES))
