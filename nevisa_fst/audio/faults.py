"""What is wrong with audio that can still be recognized."""

from collections.abc import Callable

import numpy as np

from nevisa_fst.audio.signal import Audio, Samples

Warn = Callable[[str], None]
"""Takes a warning, which is written to follow the recording's name."""

CUT_OFF = "is cut off before its end, so the last words may be missing"
DAMAGED = "is damaged in places, so words may be missing there"
UNREADABLE = "the audio file is damaged or cut off; copy or export it again"

_SHORTEST_SECONDS = 0.2
_SAMPLES_JUDGED = 20_000
_MOST_CLIPPED = 0.01
_LOWEST_CEILING = 0.05  # Below this, the steps of 8-bit samples would pass for flat tops.
_MOST_OVERSHOOT = 4.0  # Of a lossy codec. Floats beyond it have some other full scale.


def audio_warnings(audio: Audio) -> tuple[str, ...]:
    """Each is written to follow the recording's name."""
    return audio.warnings + (length_warnings(audio.seconds) or clipping_warnings(audio.samples))


def length_warnings(seconds: float) -> tuple[str, ...]:
    if seconds >= _SHORTEST_SECONDS:
        return ()
    return (f"lasts only {1000 * seconds:.3g} ms, too short to hold a word; check how it was cut",)


def clipping_warnings(samples: Samples) -> tuple[str, ...]:
    if not len(samples) or (share := _clipped_share(samples)) < _MOST_CLIPPED:
        return ()
    return (f"is clipped in {share:.0%} of its samples, so words may be wrong; record at a lower gain",)


def _clipped_share(samples: Samples) -> float:
    """Flat tops at any level, or else samples at full scale, since a lossy codec leaves no top flat."""
    ordered = np.sort(samples[:: 1 + len(samples) // _SAMPLES_JUDGED])
    centred = ordered - ordered[len(ordered) // 2]
    flat, magnitudes = _on_ceiling(centred) + _on_ceiling(-centred[::-1]), np.abs(ordered)
    full = np.count_nonzero(magnitudes > 0.98) if magnitudes.max() <= _MOST_OVERSHOOT else 0
    return max(flat, int(full)) / len(ordered)


def _on_ceiling(ordered: Samples) -> int:
    """The samples within 2% of the top, if the next 8% hold fewer. Even a sine has more in those."""
    ceiling = ordered[int(0.998 * len(ordered))]
    low, high = ordered.searchsorted([0.9 * ceiling, 0.98 * ceiling])
    top = int(len(ordered) - high)
    return top if ceiling > _LOWEST_CEILING and top > high - low else 0
