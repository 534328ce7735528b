"""G, the weighted word acceptor, as plain arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import FormatError
from nevisa_fst.store import read_start

EPSILON = -1
"""The word of an arc that reads none."""

GARBAGE = "<garbage>"
"""The word that stands for any speech at all."""

ASIDE = "<aside>"
"""The word that stands for politeness or hesitation at either end of a sentence. No grammar holds it."""

UNWRITTEN = (GARBAGE, ASIDE)

MOST_WORDS = 150_000
"""The limit on a closed grammar's word arcs. Compiling that many takes about 2.5 GB."""

MOST_ARCS = 6 * MOST_WORDS
"""The limit on all its arcs, most of which read no word."""

MOST_BYTES, MOST_LINES = 16_000_000, 450_000


@dataclass(frozen=True, eq=False)
class WordAcceptor:
    """Costs are negative natural logarithms. To be compiled it must be deterministic in its words.

    It may have several epsilon arcs out of a state, as long as they form no cycle.
    """

    words: tuple[str, ...]
    start: int
    source: NDArray[np.integer]
    word: NDArray[np.integer]
    target: NDArray[np.integer]
    cost: NDArray[np.floating]
    final_cost: NDArray[np.floating]
    """One for each state, infinite where a sentence cannot end."""
    closed: bool = True
    """A closed grammar lists what may be said. An n-gram model is open: it allows its words in any order."""
    places: Mapping[str, str] = field(default_factory=dict)
    """The `file:line` where each word was first met, for messages."""
    loops: frozenset[int] = frozenset()
    """The states at which a repetition begins or ends, where its source tells."""

    @property
    def states(self) -> int:
        return len(self.final_cost)

    def leaving(self, state: int) -> list[tuple[int, int, int, float]]:
        """The number, word, target and cost of each arc out of a state."""
        order, bounds = self._by_source
        arcs = order[bounds[state] : bounds[state + 1]]
        columns = arcs, self.word[arcs], self.target[arcs], self.cost[arcs]
        return list(zip(*(column.tolist() for column in columns), strict=True))

    @cached_property
    def _by_source(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        order = np.argsort(self.source, kind="stable")
        return order, np.searchsorted(self.source[order], np.arange(self.states + 1))


class AcceptorBuilder:
    """Makes an acceptor arc by arc, refusing one that grows past the limit. State 0 is the start."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.states = 1
        self.arcs: list[tuple[int, int, int, float]] = []
        self.final_costs: dict[int, float] = {}
        self.places: dict[str, str] = {}
        self._labels: dict[str, int] = {}
        self._word_arcs = 0

    def new_state(self) -> int:
        self.states += 1
        return self.states - 1

    def add(self, source: int, word: str | None, target: int, cost: float = 0.0, place: str = "") -> None:
        """An arc that reads `word`, or nothing."""
        if word is not None:
            self._word_arcs += 1
            self.places.setdefault(word, place or self.name)
        if self._word_arcs > MOST_WORDS or len(self.arcs) > MOST_ARCS:
            raise too_large(place or self.name)
        label = EPSILON if word is None else self._labels.setdefault(word, len(self._labels))
        self.arcs.append((source, label, target, cost))

    def add_path(
        self, source: int, words: Sequence[str], target: int, cost: float = 0.0, place: str = ""
    ) -> None:
        """Arcs that read `words` in turn; one epsilon arc if there are none."""
        for word in words[:-1]:
            self.add(source, word, source := self.new_state(), 0.0, place)
        self.add(source, words[-1] if words else None, target, cost, place)

    def add_labelled(
        self,
        arcs: Iterable[tuple[int, Sequence[str], int, float, str]],
        start: int,
        finals: Mapping[int, float],
    ) -> None:
        """Paths between states that a file has numbered in its own way."""
        own = {start: 0}

        def state(number: int) -> int:
            return own[number] if number in own else own.setdefault(number, self.new_state())

        for source, words, target, cost, place in arcs:
            self.add_path(state(source), words, state(target), cost, place)
        self.final_costs |= {state(number): cost for number, cost in finals.items()}

    def finish(self) -> WordAcceptor:
        table = np.array(self.arcs, float).reshape(-1, 4)
        source, word, target = table[:, :3].T.astype(np.int32)
        final_cost = np.full(self.states, np.inf)
        final_cost[list(self.final_costs)] = list(self.final_costs.values())
        return WordAcceptor(
            tuple(self._labels), 0, source, word, target, table[:, 3], final_cost, places=self.places
        )


_CURE = "split it, or train an n-gram model on its sentences with `nevisa lm train`"


def too_large(place: str) -> FormatError:
    return FormatError(
        f"{place}: the grammar is too large: written out in full, it passes the limit of "
        f"{MOST_WORDS:,} words or {MOST_ARCS:,} arcs; {_CURE}"
    )


def refuse_huge_file(path: Path, most_bytes: int = MOST_BYTES) -> None:
    """Look at a file's size, unzipped, before it fills memory. Looking would empty a pipe."""
    data = read_start(path, most_bytes + 1) if path.is_file() else b""
    if len(data) > most_bytes or max(data.count(b"\n"), data.count(b"\r")) > MOST_LINES:
        raise FormatError(
            f"{path}: the file is too large: it passes the limit of {most_bytes / 1e6:g} MB "
            f"or {MOST_LINES:,} lines; {_CURE}"
        )
