"""The search, as Python sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.graph import Graph, Mark
from nevisa_fst.search import kernels
from nevisa_fst.search.paths import BestPath

_FIRST_RECORDS = 1 << 16
_FRAMES_A_BLOCK = 1024
_RETRIES = 2


@dataclass(frozen=True)
class SearchSettings:
    """Costs and beams are on the scale of the language model, as in Kaldi."""

    lm_weight: float = 12.0
    """Log-likelihoods are divided by this, which is equation 1 of Sameti et al. (2011), rescaled."""
    insertion_penalty: float = 0.0
    """The cost of each word."""
    beam: float = 13.0
    max_active: int = 5000
    min_active: int = 200

    def __post_init__(self) -> None:
        if not (0 < self.lm_weight < math.inf and self.beam > 0 and math.isfinite(self.insertion_penalty)):
            raise ValueError("lm_weight and beam must be above 0, and insertion_penalty a finite number")
        if self.max_active < 1 or self.min_active < 0:
            raise ValueError("max_active must be at least 1, and min_active at least 0")


class Search:
    """One utterance's way through a graph. How the frames are split into blocks changes nothing."""

    def __init__(self, graph: Graph, settings: SearchSettings, *, every_arc: bool = False) -> None:
        """Only word labels and boundaries are traced back, unless `every_arc` asks for an alignment."""
        self._graph, self._settings = graph, settings
        self._least_event = int(Mark.NONE if every_arc else Mark.WORD)
        self._mark_costs = np.zeros(len(Mark), np.float32)
        self._mark_costs[Mark.WORD] = settings.insertion_penalty
        # Room for every state at once, so that nothing can overflow. Only the pages in use take memory.
        self._tokens = np.empty((2, graph.states), kernels.TOKEN)
        self._slots, self._stack = np.zeros(graph.states, np.uint32), np.empty(graph.states, np.uint32)
        self._stacked = np.empty(graph.states, bool)
        self._records = np.zeros(_FIRST_RECORDS, kernels.RECORD)
        self._status = np.array([(-1, 1, 1, 0.0)], kernels.STATUS)
        self._tokens[1, 0] = (graph.start, 0.0, 0, kernels.NO_ARC)
        # numba compiles anew for read-only arrays, which mapped graphs are, so every graph is made so.
        self._bounds, self._arcs = graph.bounds.view(), graph.arcs.view()
        self._bounds.flags.writeable = self._arcs.flags.writeable = False
        self.advance(np.empty((0, graph.senones), np.float32))

    def advance(self, scores: Scores) -> None:
        """Consume the next frames."""
        if scores.ndim != 2 or scores.shape[1] != self._graph.senones:
            raise ValueError(f"the graph needs frames × {self._graph.senones} scores, not {scores.shape}")
        scores, settings = np.ascontiguousarray(scores, np.float32), self._settings
        while True:
            done = kernels.advance(
                self._bounds, self._arcs, scores, 1 / settings.lm_weight, self._mark_costs,
                float(settings.beam), min(settings.min_active, settings.max_active), settings.max_active,
                self._least_event, self._tokens, self._slots, self._stack, self._stacked, self._records,
                self._status,
            )  # fmt: skip
            scores = scores[done:]
            if not len(scores) and self._status["frames"][0] >= 0:
                return
            self._make_room(stuck=done == 0)

    def best_path(self) -> BestPath:
        """The best path through the frames so far."""
        tokens, frames = self._active_tokens, int(self._status["frames"][0])
        if not len(tokens):
            return BestPath(self._graph, self._arcs[:0], np.empty(0, int), frames, math.inf, complete=False)
        costs = tokens["cost"] + self._graph.final_cost[tokens["state"]]
        complete = bool(np.isfinite(costs).any())
        costs = costs if complete else tokens["cost"]
        _, _, record, noted = tokens[costs.argmin()].item()
        crossed = self._records[kernels.trace_back(self._records, record)]
        arcs, times = crossed["arc"], crossed["frames"].astype(int)
        if noted != kernels.NO_ARC:
            arcs, times = np.append(arcs, noted), np.append(times, frames)
        cost = float(costs.min()) + float(self._status["offset"][0])
        return BestPath(self._graph, self._arcs[arcs], times, frames, cost, complete)

    @property
    def _active_tokens(self) -> kernels.Table:
        frames, count, _, _ = self._status.item(0)
        return self._tokens[frames & 1, :count]

    def _make_room(self, *, stuck: bool) -> None:
        tokens = self._active_tokens
        self._status["records"] = kept = kernels.collect(
            tokens, self._records, int(self._status["records"][0])
        )
        if stuck or 4 * (kept + len(tokens)) > len(self._records):
            self._records = np.concatenate([self._records, np.zeros_like(self._records)])


def search(
    graph: Graph,
    frames: NDArray[np.float32],
    settings: SearchSettings,
    *,
    score: Callable[[NDArray[np.float32]], Scores] = np.asarray,
    every_arc: bool = False,
) -> BestPath:
    """Search a whole utterance, and again with wider limits if pruning has lost every complete path.

    `score` turns a block of `frames` into scores, so that those of a long recording are never all held.
    """
    for _ in range(1 + _RETRIES):
        attempt = Search(graph, settings, every_arc=every_arc)
        for start in range(0, len(frames), _FRAMES_A_BLOCK):
            attempt.advance(score(frames[start : start + _FRAMES_A_BLOCK]))
        path = attempt.best_path()
        if path.complete:
            break
        settings = replace(settings, beam=3 * settings.beam, max_active=3 * settings.max_active)
    return path
