"""G, the weighted word acceptor, as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

BACKOFF = -1
"""The word of an arc that reads none."""


@dataclass(frozen=True)
class WordAcceptor:
    """Deterministic, if `BACKOFF` is counted as a word. Costs are negative natural logarithms."""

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
