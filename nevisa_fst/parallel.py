"""The executors that work is mapped over."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from nevisa_fst.errors import NevisaError

Value = TypeVar("Value")

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(jobs: int | None = None) -> Iterator[Executor]:
    """`jobs` processes of one thread each, by default one for each core. One job needs no process."""
    if (jobs := jobs or cores()) == 1:
        yield _ThisProcess()
        return
    import loky  # Unlike the standard pool, it does not run the caller's script again in each worker.

    pool = loky.ProcessPoolExecutor(jobs, env=_ONE_THREAD, initializer=_die_with, initargs=(os.getpid(),))
    try:
        yield pool
    except BaseException as error:
        pool.shutdown(kill_workers=True)
        if isinstance(error, loky.process_executor.TerminatedWorkerError):
            raise NevisaError(
                "a worker process was killed, perhaps for want of memory; run it again, with fewer --jobs"
            ) from error
        raise
    pool.shutdown()


@contextmanager
def threads(jobs: int | None = None) -> Iterator[Executor]:
    """`jobs` threads, for work that releases the GIL and shares one model. BLAS starts none of its own."""
    from threadpoolctl import threadpool_limits

    pool = ThreadPoolExecutor(jobs or cores())
    with threadpool_limits(1):
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)


def _die_with(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _ThisProcess(Executor):
    def map(self, fn: Callable[..., Value], *iterables: Iterable[Any], **options: Any) -> Iterator[Value]:
        return map(fn, *iterables)
