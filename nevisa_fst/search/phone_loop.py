"""A free loop of phones, which any speech fits, as the rival of a grammar or a text."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Scores
from nevisa_fst.graph import Graph, Mark
from nevisa_fst.search.decoder import Search, SearchSettings


def follow_loop(
    loop: Graph, scores: Scores, lm_weight: float
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The senone and the mark of each frame on the best path of a narrow search."""
    search = Search(loop, SearchSettings(lm_weight, beam=6.0, max_active=60, min_active=0), trace=Mark.NONE)
    search.advance(scores)
    return search.best_path().alignment
