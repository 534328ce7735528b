"""Where a command's work runs: on the cores of `--jobs`, or on the cluster of `--scheduler`."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from nevisa_fst.errors import NevisaError
from nevisa_fst.parallel import workers

if TYPE_CHECKING:
    from nevisa_fst.corpus import Utterance


def executor(
    jobs: int | None, scheduler: str | None, utterances: Iterable["Utterance"], writes: Path | None = None
) -> AbstractContextManager[Executor]:
    if scheduler is None:
        return workers(jobs)
    from nevisa_fst.cluster import connect

    return connect(scheduler, reads=audio_paths(utterances), writes=writes)


def audio_paths(utterances: Iterable["Utterance"]) -> Iterator[Path]:
    """Each recording's file, or the folder that its command runs in."""
    return (utterance.recording.path for utterance in utterances)


def refuse_both(jobs: int | None, scheduler: str | None) -> None:
    if jobs and scheduler is not None:
        raise NevisaError("--jobs counts this machine's cores, and --scheduler uses a cluster's; give one")
