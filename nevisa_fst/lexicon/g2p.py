"""Grapheme-to-phoneme conversion by a joint-sequence transducer (Bisani and Ney 2008)."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.jit import kernel
from nevisa_fst.lexicon.dictionary import Pronunciation


class Graphone(NamedTuple):
    """A letter and the phones, perhaps none, that it stands for."""

    letter: str
    phones: tuple[str, ...]


class Arcs(NamedTuple):
    """A back-off n-gram model of graphones. A state backs off only for a graphone that it has no arc for."""

    # By state; `first` has one more element, so that a state's arcs are first[s]:first[s + 1].
    first: NDArray[np.int32]
    backoff_target: NDArray[np.int32]
    backoff_cost: NDArray[np.float32]
    final_cost: NDArray[np.float32]
    # By arc, sorted by graphone within a state.
    graphone: NDArray[np.int32]
    target: NDArray[np.int32]
    cost: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class G2P:
    """A transducer from letters to phones. Its graphones are sorted, so those of a letter stand together."""

    graphones: tuple[Graphone, ...]
    start: int
    arcs: Arcs

    def pronounce(self, word: str, *, paths: int = 16, beam: float = 9.0) -> tuple[Pronunciation, ...]:
        """The readings along the best `paths` paths, likeliest first, with weights that sum to one.

        After each letter the search keeps that many paths, and none that costs `beam` more than the best.
        A word with a letter that training never met has no readings.
        """
        try:
            spans = np.array([self._spans[letter] for letter in word], np.int32).reshape(-1, 2)
        except KeyError:
            return ()
        best, costs = _best_paths(*self.arcs, self.start, spans, paths, beam)
        weights: dict[tuple[str, ...], float] = {}
        for path, cost in zip(best.tolist(), (costs - costs[0]).tolist(), strict=True):
            if phones := tuple([phone for index in path for phone in self.graphones[index].phones]):
                weights[phones] = weights.get(phones, 0.0) + math.exp(-cost)
        total = sum(weights.values())
        ranked = sorted(weights.items(), key=lambda item: -item[1])
        return tuple([Pronunciation(phones, weight / total) for phones, weight in ranked])

    @cached_property
    def _spans(self) -> dict[str, tuple[int, int]]:
        spans: dict[str, tuple[int, int]] = {}
        for index, (letter, _) in enumerate(self.graphones):
            spans[letter] = (spans.get(letter, (index,))[0], index + 1)
        return spans

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The transducer, for `np.savez_compressed`."""
        graphones = np.frombuffer(json.dumps(self.graphones).encode(), np.uint8)
        return {"graphones": graphones, "start": np.array(self.start), **self.arcs._asdict()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "G2P":
        """The inverse of `to_arrays`. Arrays that would lead the search astray are a `ValueError`."""
        listed = json.loads(arrays["graphones"].tobytes())
        graphones = tuple(Graphone(letter, tuple(phones)) for letter, phones in listed)
        g2p = cls(graphones, int(arrays["start"]), Arcs(*(arrays[name] for name in Arcs._fields)))
        if not g2p._is_sound():
            raise ValueError("its states and arcs do not fit together")
        return g2p

    def _is_sound(self) -> bool:
        first, backoff_target, backoff_cost, final_cost, graphone, target, cost = self.arcs
        states = len(backoff_target)
        return bool(
            0 <= self.start < states == len(first) - 1 == len(backoff_cost) == len(final_cost)
            and first[-1] == len(graphone) == len(target) == len(cost)
            and np.all(np.diff(first) >= 0)
            and np.array_equal(graphone[first[0] : first[1]], np.arange(len(self.graphones)))
            and np.all((target >= 0) & (target < states))
            and np.all(backoff_target < np.arange(states))
        )


@kernel
def _best_paths(
    first: NDArray[np.int32],
    backoff_target: NDArray[np.int32],
    backoff_cost: NDArray[np.float32],
    final_cost: NDArray[np.float32],
    graphone: NDArray[np.int32],
    target: NDArray[np.int32],
    cost: NDArray[np.float32],
    start: int,
    spans: NDArray[np.int32],
    width: int,
    beam: float,
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Paths × letters graphones and the paths' costs, best first. `spans` holds each letter's graphones."""
    length = len(spans)
    # Row n holds the paths through n letters, sorted by cost: (state, last graphone, place in row n - 1).
    tokens = np.zeros((length + 1, width, 3), np.int32)
    costs = np.zeros((length + 1, width))
    tokens[0, 0, 0], alive = start, 1
    for position in range(length):
        low, high = spans[position]
        row, row_costs, count = tokens[position + 1], costs[position + 1], 0
        taken_by = np.full(high - low, -1)
        for parent in range(alive):
            state, so_far = tokens[position, parent, 0], costs[position, parent]
            while state >= 0:
                # No arc costs less than nothing, nor, with interpolated smoothing, does backing off.
                if count > 0 and so_far > (row_costs[-1] if count == width else row_costs[0] + beam):
                    break
                arc = first[state] + np.searchsorted(graphone[first[state] : first[state + 1]], low)
                while arc < first[state + 1] and graphone[arc] < high:
                    if taken_by[graphone[arc] - low] != parent:
                        taken_by[graphone[arc] - low] = parent
                        total = so_far + cost[arc]
                        if count == 0 or total < row_costs[0] + beam:
                            count = _insert(row, row_costs, count, total, target[arc], graphone[arc], parent)
                    arc += 1
                state, so_far = backoff_target[state], so_far + backoff_cost[state]
        alive = count

    totals = costs[length, :alive].copy()
    for token in range(alive):
        state = tokens[length, token, 0]
        while np.isinf(final_cost[state]) and backoff_target[state] >= 0:
            totals[token] += backoff_cost[state]
            state = backoff_target[state]
        totals[token] += final_cost[state]
    order = np.argsort(totals, kind="mergesort")[: np.sum(totals <= totals.min() + beam)]
    paths = np.empty((len(order), length), np.int32)
    for rank in range(len(order)):
        token = order[rank]
        for position in range(length, 0, -1):
            paths[rank, position - 1], token = tokens[position, token, 1], tokens[position, token, 2]
    return paths, totals[order]


@kernel
def _insert(
    row: NDArray[np.int32],
    costs: NDArray[np.float64],
    count: int,
    cost: float,
    state: int,
    graphone: int,
    parent: int,
) -> int:
    """Put a token into a sorted row, whose worst falls out if it is full. Returns the new count."""
    if count == len(costs):
        if cost >= costs[-1]:
            return count
        count -= 1
    place = count
    while place > 0 and costs[place - 1] > cost:
        costs[place] = costs[place - 1]
        for column in range(3):
            row[place, column] = row[place - 1, column]
        place -= 1
    costs[place], row[place, 0], row[place, 1], row[place, 2] = cost, state, graphone, parent
    return count + 1
