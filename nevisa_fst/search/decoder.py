"""The search, as Python sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.graph import Graph, Mark
from nevisa_fst.jit import read_only
from nevisa_fst.search.lattice import Lattice
from nevisa_fst.search.passing import LIMITS, STATUS, advance
from nevisa_fst.search.paths import BestPath
from nevisa_fst.search.space import space_of
from nevisa_fst.search.tokens import JOIN_RECORDS, NO_ARC, RECORD, TOKEN, Table, collect, join_all, trace_back

_FIRST_RECORDS = 1 << 17
_FRAMES_A_BLOCK = 1024
_MOST_TOKENS = 1 << 32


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
    lattice_beam: float = 0.0
    """Alternatives that cost less than this much more are kept for the lattice."""

    def __post_init__(self) -> None:
        if not (0 < self.lm_weight < math.inf and self.beam > 0 and math.isfinite(self.insertion_penalty)):
            raise ValueError("lm_weight and beam must be above 0, and insertion_penalty a finite number")
        if self.max_active < 1 or self.min_active < 0 or not 0 <= self.lattice_beam < math.inf:
            raise ValueError("max_active must be at least 1, and min_active and lattice_beam at least 0")


class Search:
    """One utterance's way through a graph. How the frames are split into blocks changes nothing."""

    def __init__(self, graph: Graph, settings: SearchSettings, *, trace: Mark = Mark.WORD) -> None:
        """Word labels are traced back, and marks from `trace` up. `Mark.NONE` traces every frame."""
        self._space = space_of(graph)
        self._limits = np.zeros(1, LIMITS)
        self._limits[0] = (
            *(1 / settings.lm_weight, settings.insertion_penalty, settings.beam, settings.lattice_beam),
            *(
                min(settings.min_active, settings.max_active, _MOST_TOKENS),
                min(settings.max_active, _MOST_TOKENS),
            ),
            trace,
        )
        self._records = np.empty(_FIRST_RECORDS, RECORD)
        self._records[0] = 0
        self._status = np.array([(-1, 1, 1, 0.0)], STATUS)
        self._tokens = np.array([[(self._space.graph.start, 0.0, 0, NO_ARC, 0, 0.0)]] * 2, TOKEN)
        self._make_room()
        self.advance(np.empty((0, graph.senones), np.float32))

    def advance(self, scores: Scores) -> None:
        """Consume the next frames."""
        if scores.ndim != 2 or scores.shape[1] != self._graph.senones:
            raise ValueError(f"the graph needs frames × {self._graph.senones} scores, not {scores.shape}")
        scores = np.ascontiguousarray(scores, np.float32)
        while True:
            with (space := self._space).lock:
                if space.graph is not self._graph:
                    self._make_room()
                done = advance(
                    self._bounds, self._arcs, space.factors, space.made, scores, self._limits, self._tokens,
                    self._slots, self._queue, self._queued, self._records, self._status,
                )  # fmt: skip
                grown = space.grow()
            scores = scores[done:]
            if not len(scores) and self._frames >= 0:
                return
            if grown:
                continue
            kept = self._collect()
            if done == 0 or 4 * (kept + len(self._active_tokens)) > len(self._records):
                self._records = np.concatenate([self._records, np.empty_like(self._records)])

    def _make_room(self) -> None:
        """For every state at once, so that nothing can overflow. Only the pages in use take memory."""
        active, graph = self._active_tokens, self._space.graph
        self._graph, self._bounds, self._arcs = graph, read_only(graph.bounds), read_only(graph.arcs)
        self._tokens, self._slots = np.empty((2, graph.states), TOKEN), np.empty(graph.states, np.uint32)
        self._queue, self._queued = np.empty(graph.states + 1, np.uint32), np.empty(graph.states, bool)
        self._active_tokens[:] = active

    @property
    def complete(self) -> bool:
        """Whether any path ends in a final state."""
        return bool(np.isfinite(self._graph.final_cost[self._active_tokens["state"]]).any())

    def final_costs(self) -> NDArray[np.float64]:
        """By state: the cost of the best complete path that ends there, or infinity."""
        tokens, costs = self._active_tokens, np.full(self._graph.states, np.inf)
        costs[tokens["state"]] = tokens["cost"]
        return np.asarray(costs + self._graph.final_cost + self._status["offset"].item())

    def best_path(self, *, ending: bool = True) -> BestPath:
        """The best path through the frames so far. Unless it is `ending`, final states have no advantage."""
        endings = self._endings(ending)
        if not len(endings):
            return BestPath(
                self._graph, self._arcs[:0], np.empty(0, int), np.zeros(1), self._frames, math.inf, False
            )
        _, cost, record, noted, _, acoustic = endings.item(0)
        crossed = self._records[trace_back(self._records, record)]
        if noted != NO_ARC:
            crossed = np.append(crossed, np.array((0, noted, self._frames, acoustic, 0, 0), RECORD))
        return BestPath(
            self._graph,
            arcs=self._arcs[crossed["arc"]],
            consumed=crossed["frames"].astype(int),
            acoustic=np.append(crossed["acoustic"], acoustic),
            frames=self._frames,
            cost=cost + self._status["offset"].item(),
            complete=self.complete,
        )

    def lattice(self) -> Lattice:
        """The best path, and the alternatives within the lattice beam of it."""
        beam, used = self._limits["lattice_beam"].item(), self._collect()
        endings = self._endings() if len(self._active_tokens) else np.array([(0, 0, 0, NO_ARC, 0, 0)], TOKEN)
        endings = endings[: max(1, int(np.searchsorted(endings["cost"], endings["cost"][0] + beam)))]
        records = np.concatenate([self._records[:used], np.zeros(JOIN_RECORDS * len(endings), RECORD)])
        extras = collect(endings[:1], records, join_all(endings, records, used, self._frames), beam)
        return Lattice.of_records(records[: len(extras)], extras, beam, self.best_path())

    @property
    def _frames(self) -> int:
        return int(self._status["frames"][0])

    @property
    def _active_tokens(self) -> Table:
        return self._tokens[self._frames & 1, : self._status["tokens"][0]]

    def _endings(self, ending: bool = True) -> Table:
        """Copies of the tokens, best first, with their final costs if any is final."""
        tokens = self._active_tokens.copy()
        if ending and self.complete:
            tokens["cost"] += self._graph.final_cost[tokens["state"]]
        return tokens[np.argsort(tokens["cost"], kind="stable")]

    def _collect(self) -> int:
        used, beam = self._status["records"].item(), self._limits["lattice_beam"].item()
        self._status["records"] = kept = len(collect(self._active_tokens, self._records, used, beam))
        return kept


def search(
    graph: Graph,
    frames: NDArray[np.float32],
    settings: SearchSettings,
    *,
    score: Callable[[NDArray[np.float32]], Scores] = np.asarray,
    trace: Mark = Mark.WORD,
    retries: int = 2,
) -> Search:
    """Search a whole utterance, and again with wider limits if pruning has lost every complete path.

    `score` turns a block of `frames` into scores, so that those of a long recording are never all held.
    """
    for _ in range(1 + retries):
        attempt = Search(graph, settings, trace=trace)
        for start in range(0, len(frames), _FRAMES_A_BLOCK):
            attempt.advance(score(frames[start : start + _FRAMES_A_BLOCK]))
        if attempt.complete:
            break
        settings = replace(settings, beam=3 * settings.beam, max_active=3 * settings.max_active)
    return attempt
