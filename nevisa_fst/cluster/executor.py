"""Mapping a function over a cluster, in order and in bounded memory."""

import asyncio
import pickle
import time
import uuid
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from nevisa_fst.cluster import tasks
from nevisa_fst.cluster.needs import Needs
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import log

Value = TypeVar("Value")

_TASKS_A_THREAD = 4  # Enough that a slow task leaves no thread idle for long.
_LONGEST_RUN = 64
_POLL_SECONDS = 1.0


@dataclass
class Usage:
    """What the maps of one function have cost. Work that was lost with a worker is not counted."""

    tasks: int = 0
    cpu_seconds: float = 0.0
    function_bytes: int = 0
    """Each worker gets these once."""
    argument_bytes: int = 0
    result_bytes: int = 0


class Cluster(Executor):
    """Functions must be importable and safe to repeat, since a dead worker's tasks run again elsewhere."""

    def __init__(self, client: Any, address: str, needs: Needs, patience_seconds: float) -> None:
        self._client, self._address, self._needs = client, address, needs
        self._patience_seconds = patience_seconds
        self.usage = defaultdict[str, Usage](Usage)
        """By the name of the function."""

    def map(self, fn: Callable[..., Value], *iterables: Iterable[Any], **options: Any) -> Iterator[Value]:
        return self._sums(fn, ([row] for row in zip(*iterables, strict=False)))

    def subtotals(self, function: Callable[..., Value], *columns: Sequence[Any]) -> Iterator[Value]:
        """As `map`, but neighbouring results are added on the workers, so that fewer of them travel."""
        rows = list(zip(*columns, strict=True))
        length = self.run_length(len(rows))
        return self._sums(function, (rows[start : start + length] for start in range(0, len(rows), length)))

    def run_length(self, items: int) -> int:
        """How many of so many small items one task should take."""
        return max(1, min(_LONGEST_RUN, items // (_TASKS_A_THREAD * max(1, self._threads()))))

    def _sums(self, function: Callable[..., Value], runs: Iterable[Sequence[object]]) -> Iterator[Value]:
        inner = getattr(function, "func", function)
        name, token = getattr(inner, "__name__", type(inner).__name__).strip("_"), uuid.uuid4().hex
        # The token keeps a worker from reusing what an earlier run loaded, whose files may have changed.
        parcel, usage = tasks.pack((token, self._needs, function)), self.usage[name]
        usage.function_bytes += len(parcel)
        numbered, pending = enumerate(map(tasks.pack, runs)), deque[Any]()
        with self._explaining():
            held = self._client.submit(tasks.hold, parcel, key=(f"function-{token}", 0))
        threads, counted = self._threads(), time.monotonic()
        while True:
            if time.monotonic() - counted > _POLL_SECONDS:  # Workers come and go.
                threads, counted = self._threads(), time.monotonic()
            for number, rows in islice(numbered, max(0, _TASKS_A_THREAD * max(1, threads) - len(pending))):
                usage.argument_bytes += len(rows)
                with self._explaining():
                    key = f"{name}-{token}", number
                    pending.append(self._client.submit(tasks.run, held, rows, key=key))
            if not pending:
                return
            for result, seconds in self._next_results(pending):
                usage.tasks += 1
                usage.cpu_seconds += seconds
                usage.result_bytes += len(result)
                yield pickle.loads(result)

    def _next_results(self, pending: deque[Any]) -> list[tuple[bytes, float]]:
        """Take the first result, and those after it that are ready. Dask frees what has no future left."""
        taken = [pending.popleft()]
        while pending and pending[0].status == "finished":
            taken.append(pending.popleft())
        # A plain `gather` would wait for ever on a cluster that has no workers left.
        gathering = self._client.gather(taken, asynchronous=True)
        results = asyncio.run_coroutine_threadsafe(gathering, self._client.loop.asyncio_loop)
        staffed, warned = time.monotonic(), False
        while not wait([results], _POLL_SECONDS).done:
            if self._threads():
                staffed, warned = time.monotonic(), False
            elif time.monotonic() - staffed > self._patience_seconds:
                results.cancel()
                raise NevisaError(f"{self._address}: has lost all its workers; start some")
            elif not warned:
                log.warning("no worker is left; waiting %.0f s for one", self._patience_seconds)
                warned = True
        with self._explaining():
            return list(results.result())

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except (OSError, RuntimeError, AttributeError) as error:  # The last two once the client has given up.
            raise self._gone() from error

    def _gone(self) -> NevisaError:
        return NevisaError(f"{self._address}: the scheduler is gone, or was restarted")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Dask's failures become the user's errors. What a task itself raised passes."""
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise NevisaError(
                f"{self._address}: every worker that tried one task died; they may need more memory"
            ) from error
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise self._gone() from error
            raise
