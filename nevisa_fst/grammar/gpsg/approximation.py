"""A grammar's finite-state approximation over a vocabulary, as tables that need no pynini."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

NOWHERE = -1

State = tuple[int, ...]
"""Where to go on in each unfinished outer clause, and last the place in the innermost."""


@dataclass(frozen=True, eq=False)
class Approximation:
    """A minimal automaton for sentences, and one for each embedded category, which the others call.

    Calls nest only `depth` deep, so the whole is finite-state, without a copy for every call.
    """

    targets: NDArray[np.int32]
    """States × symbols: first the classes of categories that no rule tells apart, then the calls."""
    final: NDArray[np.bool_]
    callees: NDArray[np.int32]
    """The start of what each call calls. Sentences start in state 0."""
    depth: int
    words: Sequence[str]
    classes: NDArray[np.bool_]
    """Words × classes."""

    @property
    def start(self) -> frozenset[State]:
        return self._closure([(0,)])

    def step(self, states: frozenset[State], word: str) -> frozenset[State]:
        """No states are left once the words can begin no sentence."""
        symbols = self._symbols.get(word, ())
        moved = ((*state[:-1], self.targets.item(state[-1], it)) for state in states for it in symbols)
        return self._closure(state for state in moved if state[-1] != NOWHERE)

    def ends(self, state: State) -> bool:
        return len(state) == 1 and bool(self.final[state[0]])

    def accepts(self, words: Iterable[str]) -> bool:
        states = self.start
        for word in words:
            states = self.step(states, word)
        return any(map(self.ends, states))

    def silent_steps(self, state: State) -> Iterator[State]:
        """Calls, and the return from one."""
        if len(state) <= self.depth:
            for callee, onward in self._calls[state[-1]]:
                yield (*state[:-1], onward, callee)
        if len(state) > 1 and self.final[state[-1]]:
            yield state[:-1]

    def arrays(self) -> dict[str, Any]:
        return {name: np.asarray(getattr(self, name)) for name in self.__dataclass_fields__}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Approximation":
        targets, final, callees, classes = (arrays[it] for it in ("targets", "final", "callees", "classes"))
        fits = targets.shape == (len(final), classes.shape[1] + len(callees))
        if not fits or max(targets.max(initial=0), callees.max(initial=0)) >= len(final):
            raise ValueError("its syntax names a state that does not exist")
        return cls(targets, final, callees, int(arrays["depth"]), arrays["words"].tolist(), classes)

    def _closure(self, states: Iterable[State]) -> frozenset[State]:
        reached = set(states)
        frontier = list(reached)
        for state in frontier:
            new = set(self.silent_steps(state)) - reached
            reached |= new
            frontier += new
        return frozenset(reached)

    @cached_property
    def _symbols(self) -> dict[str, list[int]]:
        symbols: dict[str, list[int]] = {}
        for word, symbol in np.argwhere(self.classes).tolist():
            symbols.setdefault(self.words[word], []).append(symbol)
        return symbols

    @cached_property
    def _calls(self) -> list[list[tuple[int, int]]]:
        callees = self.callees.tolist()
        return [
            [(callee, onward) for callee, onward in zip(callees, row, strict=True) if onward != NOWHERE]
            for row in self.targets[:, self.classes.shape[1] :].tolist()
        ]
