"""Where a word begins and ends, and where its syllables meet, from the envelope of its samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Audio, Samples, detect_speech
from nevisa_fst.errors import AudioError

_LONGEST_GAP_SECONDS = 0.3  # Sound beyond a longer pause is a click or a breath.
# The paper's 500 and 20 samples, at its rate.
_FINE_REACH_SECONDS = 500 / 22050
_FINE_WINDOW_SECONDS = 20 / 22050


@dataclass(frozen=True)
class Envelope:
    """The mean magnitude in windows that do not overlap. Each of its peaks is a syllable."""

    word_range_db: float = 25.0
    """The end points leave out what is this far below the loudest 10 ms."""
    window_ms: float = 30.0
    dip_db: float = 2.0
    """A valley parts two syllables if the peaks on both sides are this much higher. The paper has 0."""
    peak_range_db: float = 12.0
    """A peak this far below the highest, such as the release of a final stop, is no syllable."""

    def __post_init__(self) -> None:
        if not (5 <= self.window_ms <= 500 and self.dip_db >= 0):
            raise ValueError("window_ms must be from 5 to 500, and dip_db at least 0")
        if min(self.word_range_db, self.peak_range_db) <= 0:
            raise ValueError("word_range_db and peak_range_db must be above 0")

    def end_points(self, audio: Audio) -> tuple[int, int]:
        """The first sample of the strongest run of speech, and the one after its last."""
        step = audio.rate // 100
        speech = detect_speech(audio, step)
        if not speech.any():
            raise AudioError("holds no speech")
        level = audio.samples[: len(speech) * step].reshape(-1, step).std(axis=1, dtype=np.float64)
        loud = np.flatnonzero(speech & (level >= level[speech].max() * 10 ** (-self.word_range_db / 20)))
        runs = np.split(loud, np.flatnonzero(np.diff(loud) * step > _LONGEST_GAP_SECONDS * audio.rate) + 1)
        word = max(runs, key=lambda run: level[run].sum())
        return int(word[0]) * step, (int(word[-1]) + 1) * step

    def boundaries(self, word: Audio, syllables: int | None = None) -> list[int]:
        """The samples where the syllables after the first begin, in a word cut at its end points.

        Where their number is known, the deepest valleys are taken, or equal parts if there are too few.
        """
        window = round(self.window_ms * word.rate / 1000)
        level = 20 * np.log10(_magnitudes(word.samples, window) + 1e-10)
        depths = _valley_depths(np.maximum(level, level.max(initial=-np.inf) - self.peak_range_db))
        if syllables is None:
            valleys = [place for place, depth in depths.items() if depth > self.dip_db]
        elif len(depths) >= syllables - 1:
            valleys = sorted(depths, key=lambda place: -depths[place])[: syllables - 1]
        else:
            return [len(word.samples) * part // syllables for part in range(1, syllables)]
        return sorted(_quietest_near(word, round((place + 0.5) * window)) for place in valleys)


def _magnitudes(samples: Samples, window: int) -> NDArray[np.float64]:
    whole = samples[: len(samples) // window * window]
    return np.asarray(np.abs(whole).reshape(-1, window).mean(axis=1, dtype=np.float64))


def _valley_depths(level: NDArray[np.float64]) -> dict[float, float]:
    """The middle of each valley, and its prominence: the lesser climb on the way to any lower ground."""
    starts = np.flatnonzero(np.diff(level, prepend=np.inf))
    steps, depths = level[starts], {}
    for place in np.flatnonzero((steps[1:-1] < steps[:-2]) & (steps[1:-1] < steps[2:])) + 1:
        sides = steps[place::-1], steps[place:]
        rims = [side[np.logical_and.accumulate(side >= steps[place])].max() for side in sides]
        depths[float(starts[place] + starts[place + 1] - 1) / 2] = float(min(rims) - steps[place])
    return depths


def _quietest_near(word: Audio, sample: int) -> int:
    """The fine search: the middle of the quietest short window around a rough boundary."""
    reach, window = round(_FINE_REACH_SECONDS * word.rate), round(_FINE_WINDOW_SECONDS * word.rate)
    start = max(0, sample - reach)
    return (
        start + int(_magnitudes(word.samples[start : sample + reach], window).argmin()) * window + window // 2
    )
