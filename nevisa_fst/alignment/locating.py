"""Where in the text some speech may be, by local alignment of their phones (Smith and Waterman 1981).

It only proposes a place, for the search to confirm. Phones are compared by rank, so it suits any model.
"""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Hmms
from nevisa_fst.alignment.hearing import Frames
from nevisa_fst.alignment.script import Script
from nevisa_fst.jit import kernel

_REACH_PHONES = 250_000  # On either side, which keeps the time linear. That is some five hours of reading.
_RANK_EXPONENT = 1.5  # The phone that was said is the n-th likeliest with a probability of about n ** -this.
_GAP_COST = 2.0
_LEAST_SCORE = 10.0
_NEARLY_BEST = 0.9


class Index:
    """The phones of the text, in each word's likeliest pronunciation."""

    def __init__(self, script: Script, hmms: Hmms) -> None:
        number = hmms.numbers
        spelled = [
            [
                phone
                for reading in token.readings[:1]
                for word in reading
                for phone in hmms.numbered(script.lexicon[word][0].phones)
            ]
            for token in script.tokens
        ]
        self._phones = np.fromiter(chain.from_iterable(spelled), np.uint16)
        self._starts = np.cumsum([0, *map(len, spelled)])
        self._shares = (1 + np.bincount(self._phones, minlength=len(number))) / (
            len(number) + self._starts[-1]
        )
        self._senones = [np.flatnonzero(hmms.owners[0] == phone) for phone in range(len(number))]
        self._taken = len(number)

    def following(self, place: int, phones: int) -> range:
        """The tokens from `place` on that have about this many phones."""
        end = int(self._starts.searchsorted(self._starts[place] + phones))
        return range(place, min(end, len(self._starts) - 1))

    def take(self, place: int) -> None:
        """Never propose this token again."""
        self._phones[self._starts[place] : self._starts[place + 1]] = self._taken

    def locate(self, frames: Frames, near: int) -> range | None:
        """The tokens that these frames could span. Of equally good places, the next after `near`."""
        here = int(self._starts[near])
        low, odds = max(0, here - _REACH_PHONES), self._log_odds(frames)
        scores = _local_scores(odds, self._phones[low : here + _REACH_PHONES])
        if scores.max(initial=0) < _LEAST_SCORE:
            return None
        good = low + np.flatnonzero(scores >= _NEARLY_BEST * scores.max())
        end = good[min(int(good.searchsorted(here)), len(good) - 1)]
        first = int(self._starts.searchsorted(max(0, end - 2 * len(odds)), "right")) - 1
        return self.following(first, end - self._starts[first] + len(odds))

    def _log_odds(self, frames: Frames) -> NDArray[np.float32]:
        """Phones heard × (phones + 1): the evidence that each is each phone of the text, or a taken one."""
        best = np.column_stack([frames.gains[:, own].max(axis=1, initial=-1e3) for own in self._senones])
        fits = np.add.reduceat(best * frames.speech[:, None], np.flatnonzero(frames.onsets))
        fits = fits[fits.any(axis=1)]
        likelihoods = (1.0 + np.argsort(np.argsort(-fits))) ** -_RANK_EXPONENT
        odds = np.log(likelihoods / (likelihoods @ self._shares)[:, None])
        return np.column_stack([odds, np.full(len(odds), -_GAP_COST)]).astype(np.float32)


@kernel
def _local_scores(odds: NDArray[np.float32], phones: NDArray[np.uint16]) -> NDArray[np.float32]:
    """The score of the best local alignment that ends at each of the text's phones."""
    best, row = np.zeros(len(phones), np.float32), np.zeros(len(phones), np.float32)
    zero, gap = np.float32(0), np.float32(_GAP_COST)
    for heard in odds:
        diagonal = left = zero
        for index, phone in enumerate(phones):
            above = row[index]
            left = max(max(zero, diagonal + heard[phone], above - gap), left - gap)
            row[index], best[index], diagonal = left, max(best[index], left), above
    return best
