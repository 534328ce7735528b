"""Preloaded into the tests' workers: notes what they load, and kills one in a task when a file asks."""

import os
import signal
from contextlib import suppress
from pathlib import Path

from nevisa_fst.graph import Graph
from nevisa_fst.model import Model
from nevisa_fst.training import gathering


def dask_setup(worker):
    for kind in (Model, Graph):
        kind.load = noting(kind.__name__, kind.load)
    gathering.accumulate = dying(gathering.accumulate)


def noting(name, load):
    def noted(path):
        with Path("loads.txt").open("a") as notes:
            print(os.getpid(), name, file=notes)
        return load(path)

    return noted


def dying(accumulate):
    def mortal(gmm, *arguments):
        if gmm.weights.shape[1] > 1:  # In the second stage.
            with suppress(FileNotFoundError):
                Path("kill").unlink()  # Only one worker can.
                os.kill(os.getpid(), signal.SIGKILL)
        return accumulate(gmm, *arguments)

    return mortal
