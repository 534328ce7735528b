"""What travels to a worker, and what runs there. Dask sees only bytes."""

import io
import operator
import pickle
import socket
import threading
import time
from collections.abc import Callable
from functools import lru_cache, reduce
from itertools import starmap
from pathlib import Path
from typing import Any

from nevisa_fst.errors import NevisaError

_unpacking = threading.Lock()


class _Packer(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        # A worker has a current folder of its own.
        return (Path, (str(value.absolute()),)) if isinstance(value, Path) else NotImplemented


def pack(value: object) -> bytes:
    _Packer(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def hold(parcel: bytes) -> bytes:
    """As a task's result, a parcel reaches each worker once, and is made again if its holders die."""
    return parcel


def run(parcel: bytes, rows: bytes) -> tuple[bytes, float]:
    """The sum of the parcel's function over rows of arguments, and the CPU seconds that it took."""
    started = time.thread_time()
    with _unpacking:
        function = _unpacked(parcel)
    result = pack(reduce(operator.add, starmap(function, pickle.loads(rows))))
    return result, time.thread_time() - started


@lru_cache(maxsize=2)
def _unpacked(parcel: bytes) -> Callable[..., Any]:
    """All the tasks of a map share one function, and so whatever it holds or has loaded."""
    function: Callable[..., Any]
    _, needs, function = pickle.loads(parcel)
    if lack := needs.unmet():  # This worker may have joined since the cluster was checked.
        raise NevisaError(f"a worker on {socket.gethostname()} {lack}")
    return function
