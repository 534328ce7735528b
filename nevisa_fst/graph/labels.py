"""The labels by which H, C, L and G meet (Mohri, Pereira and Riley 2008).

    H  senones with marks  →  HMMs
    C  HMMs                →  phones with their positions in the word, then END
    L  phones              →  words
    G  words               →  words

Disambiguation symbol #k is the label `DISAMBIGUATION + k` on every tape. #0 stands for a back-off arc of
G, #1 for garbage, #2 for the absence of a pause, and the others end homophones. Positions already tell a
word from the beginning of a longer one. Where a state of G has more epsilon arcs than one, they
are #0, #3, #4 and so on: a homophone ends in exactly one symbol, so the next cannot be taken for its own.
"""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Position
from nevisa_fst.graph.layout import MARK_BITS

DISAMBIGUATION = 1 << 28
GARBAGE_SYMBOL = DISAMBIGUATION + 1
NO_PAUSE = DISAMBIGUATION + 2
FILLER_SYMBOL = DISAMBIGUATION - 2
"""What H reads for an optional filler, until `splicing` puts the fillers in."""
END = DISAMBIGUATION - 1
"""Follows the last phone, so that C learns its right context."""


_POSITIONS = len(Position)  # An enum's length is slow to ask for.


def phone_label(phone: int, position: int) -> int:
    return 1 + phone * _POSITIONS + position


ANY_FILLER = phone_label(0, Position.INSIDE)  # Free, since a filler is always alone.


def senone_label(senone: NDArray[np.integer], mark: NDArray[np.integer] | int) -> NDArray[np.integer]:
    return 1 + (senone << MARK_BITS | mark)
