"""A real Dask scheduler and worker processes on this machine, for the benchmarks and the tests."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_START_SECONDS = 60


class Loopback:
    """The processes run in `folder`, and write their logs there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.address = ""
        self.processes: list[subprocess.Popen[bytes]] = []
        """The scheduler, then the workers."""

    def start_scheduler(self) -> None:
        file = self.folder / "scheduler.json"
        file.unlink(missing_ok=True)
        self._start("dask_scheduler", "--port", "0", "--scheduler-file", str(file))
        self._await(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def staff(self, workers: int, *options: str) -> None:
        """Start workers of one thread until so many are alive."""
        from distributed import Client

        for _ in range(workers - sum(process.poll() is None for process in self.processes[1:])):
            own = "--no-nanny", "--nthreads", "1", "--memory-limit", "0", "--local-directory", "."
            self._start("dask_worker", self.address, *own, *options)
        with Client(self.address, set_as_default=False) as client:
            self._await(lambda: len(client.nthreads()) == workers)

    def _start(self, program: str, *options: str) -> None:
        command = [sys.executable, "-m", f"distributed.cli.{program}", *options, *_LOOPBACK]
        changes = {"PYTHONPATH": str(Path(__file__).resolve().parents[1]), "OPENBLAS_NUM_THREADS": "1"}
        with (self.folder / f"{len(self.processes)}.log").open("wb") as log:
            self.processes.append(
                subprocess.Popen(command, cwd=self.folder, env=os.environ | changes, stdout=log, stderr=log)
            )

    def _await(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not ready():
            if time.monotonic() > deadline:
                raise TimeoutError(f"the cluster did not start; its logs are in {self.folder}")
            time.sleep(0.05)


@contextmanager
def loopback(folder: Path) -> Iterator[Loopback]:
    """A scheduler that has no workers yet."""
    folder.mkdir(parents=True, exist_ok=True)
    cluster = Loopback(folder)
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
