"""`nevisa serve` in a process of its own, on loopback."""

import os
import resource
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import psutil


class Server(NamedTuple):
    url: str
    process: psutil.Process


@contextmanager
def served(*options: str, most_bytes: int | None = None) -> Iterator[Server]:
    """`most_bytes` caps the data of the server, and of each compiler that it starts."""
    command = [sys.executable, "-m", "nevisa_fst", "serve", "--port", "0", *options]
    environment = {name: value for name, value in os.environ.items() if name != "NEVISA_TOKEN"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", env=environment) as child:
        try:
            if most_bytes:
                resource.prlimit(child.pid, resource.RLIMIT_DATA, (most_bytes, most_bytes))
            assert child.stderr
            said = [""]
            while not said[-1].startswith("listening"):
                said.append(child.stderr.readline())
                if not said[-1]:
                    raise RuntimeError(f"the server did not start:\n{''.join(said)}")
            threading.Thread(target=sys.stderr.writelines, args=[child.stderr], daemon=True).start()
            yield Server(said[-1].split()[-1], psutil.Process(child.pid))
        finally:
            child.terminate()
            child.wait()
