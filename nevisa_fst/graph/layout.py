"""An arc as the search reads it."""

from enum import IntEnum

import numpy as np

ARC = np.dtype([("target", "<u4"), ("senone", "<u4"), ("cost", "<f4"), ("event", "<u4")])
"""An arc's event is `word << MARK_BITS | mark`, where words count from 1 and 0 is none."""

MARK_BITS = 2
MARK_MASK = (1 << MARK_BITS) - 1


class Mark(IntEnum):
    """What begins with the frame that an arc consumes.

    Determinisation moves word labels away from the words' starts. Marks are input symbols, so they stay
    in place, and the k-th word label on a path belongs to its k-th `WORD` mark.
    """

    NONE = 0
    PHONE = 1
    WORD = 2
    FILLER = 3
