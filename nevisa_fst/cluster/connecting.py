"""Joining a cluster, and finding out at once whether it can do the work."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from nevisa_fst.cluster.executor import Cluster
from nevisa_fst.cluster.needs import Needs, code_digest, needs_of
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report

_CONNECT_SECONDS = 3
_INSTALL = "install the same nevisa-fst[dask] there"


@contextmanager
def connect(
    address: str, *, reads: Iterable[Path] = (), writes: Path | None = None, patience_seconds: float = 60
) -> Iterator[Cluster]:
    """An executor on the workers of the Dask scheduler at `address`.

    Args:
        reads: Files and folders that the workers will open.
        writes: The folder that they will write to. It need not exist yet.
        patience_seconds: How long to wait for a new worker if all are lost.

    Raises:
        NevisaError: Dask is missing, the scheduler does not answer, or it has no workers or an unfit one.
    """
    with _quiet_dask(), _client(address) as client, needs_of(reads, writes) as needs:
        with suppress(TimeoutError):
            client.wait_for_workers(1, _CONNECT_SECONDS)
        if not (threads := client.nthreads()):
            raise NevisaError(f"{address}: has no workers; start some with `dask worker {address}`")
        _check(client, address, needs)
        report(f"{address}: workers {len(threads)}, threads {sum(threads.values())}")
        yield Cluster(client, address, needs, patience_seconds)


def _client(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError as error:
        raise NevisaError("a cluster needs the extra `dask`: pip install 'nevisa-fst[dask]'") from error
    try:
        host, port = get_address_host_port(address, strict=False)
    except ValueError:
        host, port = "", 0
    if not (host and 0 < port < 1 << 16):
        raise NevisaError(f"`{address}` is not a scheduler's address, such as tcp://HOST:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="nevisa")
    except OSError as error:
        raise NevisaError(f"{address}: no Dask scheduler answers; is `dask scheduler` running?") from error
    except (RuntimeError, TypeError) as error:  # Such as TLS without certificates.
        raise NevisaError(f"{address}: cannot connect: {str(error).splitlines()[0]}") from error


def _check(client: Any, address: str, needs: Needs) -> None:
    try:
        client.run_on_scheduler(code_digest)
    except (ImportError, AttributeError) as error:
        raise NevisaError(f"{address}: the scheduler cannot read tasks ({error}); {_INSTALL}") from error
    for worker, lack in client.run(needs.unmet, on_error="return").items():
        if isinstance(lack, OSError):  # It has just died, and the scheduler will drop it.
            continue
        if isinstance(lack, Exception):
            raise NevisaError(f"the worker {worker} cannot run tasks ({lack}); {_INSTALL}")
        if lack:
            raise NevisaError(f"the worker {worker} {lack}")


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs a traceback for each failure that is reported here in a line, or that it recovers from."""
    logger = logging.getLogger("distributed")
    with suppress(ImportError):
        import distributed  # noqa: F401  It sets the level as it is imported.
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # A network's weights.
            yield
    finally:
        logger.setLevel(level)
