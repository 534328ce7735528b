"""Time and memory of whole `nevisa` processes, as a user runs them."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.figures import OUTPUT, Figure
from nevisa_fst.corpus import read_corpus
from nevisa_fst.model import Model
from nevisa_fst.parallel import cores
from nevisa_fst.store import cache_folder
from recipes.fa.recordings import CORPORA

# A process inherits its parent's peak memory, so a small one stands between.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def first_use(data: Path) -> Iterator[Figure]:
    """Neither the graph nor numba's machine code is cached."""
    shutil.rmtree(cache_folder(), ignore_errors=True)
    cost = run_nevisa("transcribe", five_second_clip(data), NUMBA_CACHE_DIR=str(cache_folder() / "numba"))
    result = f"{cost.seconds:.0f} s, {cost.megabytes:.0f} MB"
    yield Figure("The first `nevisa transcribe`, with nothing cached", result, "20 s, 600 MB")


def training(data: Path) -> Iterator[Figure]:
    """The default recipe, from the Opus files to the stored model."""
    shutil.rmtree(OUTPUT / "trained.checkpoints", ignore_errors=True)
    cost = run_nevisa("train", *(data / "speech" / name for name in CORPORA), "-o", OUTPUT / "trained")
    acoustic = Model.load(OUTPUT / "trained").acoustic
    measure = f"Training to {acoustic.hmms.senones} senones and {acoustic.size}, on {cores()} cores"
    yield Figure(measure, f"{cost.seconds:.0f} s", "100 s")


def five_second_clip(data: Path) -> Path:
    recordings = (utterance.recording.read() for utterance in read_corpus(data / "speech/fa-dev").utterances)
    audio = next(audio for audio in recordings if audio.seconds >= 5).cut(0, 5)
    soundfile.write(path := OUTPUT / "clip.wav", audio.samples, audio.rate)
    return path


def joined_clips(data: Path, seconds: int) -> Path:
    clips = [it.recording.read().resampled(16000) for it in read_corpus(data / "speech/fa-dev").utterances]
    soundfile.write(
        path := OUTPUT / "joined.wav", np.concatenate([it.samples for it in clips])[: 16000 * seconds], 16000
    )
    return path


def run_nevisa(*arguments: str | Path, **environment: str) -> Cost:
    command = [sys.executable, "-m", "nevisa_fst", *map(str, arguments)]
    run = [sys.executable, "-c", _MEASURE, *command]
    done = subprocess.run(run, stdout=subprocess.PIPE, env=os.environ | environment, check=True)
    return Cost(*map(float, done.stdout.split()))
