"""Timing this project beside a peer."""

import time
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from nevisa_fst.progress import track

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Lap(NamedTuple, Generic[Answer]):
    seconds: float
    answers: list[Answer]


def race(
    name: str, runners: Sequence[Callable[[Item], Answer]], items: Sequence[Item], rounds: int = 3
) -> list[Lap[Answer]]:
    """The runners take turns on each item, so that a busy spell slows them alike. Each item's best round
    counts, and no runner meets an item twice in a row, which would find its data in the processor's cache."""
    times, answers = np.empty((rounds, len(items), len(runners))), list[list[Answer]]([] for _ in runners)
    for turn, item, runner in track(list(np.ndindex(times.shape)), name):
        started = time.perf_counter()
        answer = runners[runner](items[item])
        times[turn, item, runner] = time.perf_counter() - started
        if turn == 0:
            answers[runner].append(answer)
    return list(map(Lap, times.min(axis=0).sum(axis=0).tolist(), answers))
