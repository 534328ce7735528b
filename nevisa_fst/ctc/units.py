"""What a graph needs to know of a CTC model: its tokens, in classes that write the same letters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import SILENCE, Hmms, Topology
from nevisa_fst.ctc.letters import ANY_LETTER, SPACE, folded

BLANK, GAP, ANY_PIECE, ANY_OPENING = range(4)
"""The first units of every model. `GAP` is a space alone, and an opening is a piece that begins with one."""

_FIRST_UNITS = (SILENCE, SPACE, ANY_LETTER, SPACE + ANY_LETTER)


def unit_name(token: str) -> str:
    """A token that writes no letter, such as a comma or a half-space, is one more blank."""
    return folded(token) or SILENCE


@dataclass(frozen=True)
class CtcUnits(Hmms):
    """Each unit is one senone. Its arcs follow from T, the CTC topology, and not from these tables."""

    describes_arcs: ClassVar[bool] = False

    @classmethod
    def of_tokens(cls, tokens: Iterable[str]) -> "CtcUnits":
        names = (*_FIRST_UNITS, *sorted(set(map(unit_name, tokens)) - set(_FIRST_UNITS)))
        tying = np.arange(len(names), dtype=np.int16).reshape(-1, 1, 1, 1, 1)
        return cls(names, Topology(1, 1), tying, np.ones((len(names), 3), np.float32))

    @property
    def is_filler(self) -> NDArray[np.bool_]:
        return np.arange(self.senones) <= GAP

    @cached_property
    def letters(self) -> tuple[str, ...]:
        return tuple(name for name in self.phones[len(_FIRST_UNITS) :] if len(name) == 1)

    @cached_property
    def is_opening(self) -> NDArray[np.bool_]:
        """A model of letters has no opening. One of word pieces begins nearly every word with one."""
        return np.array([at > ANY_OPENING and it[0] == SPACE for at, it in enumerate(self.phones)])

    def phones_of(self, senones: NDArray[np.integer]) -> tuple[str, ...]:
        return tuple("".join(super().phones_of(senones)).removeprefix(SPACE))

    def numbered(self, phones: Sequence[str]) -> list[int]:
        """By the longest pieces, which is near enough to what a tokenizer does."""
        rest, found = SPACE * bool(self.is_opening.any()) + "".join(phones), []
        while rest:
            piece = next(rest[:end] for end in range(len(rest), 0, -1) if rest[:end] in self.numbers)
            found.append(self.numbers[piece])
            rest = rest[len(piece) :]
        return found
