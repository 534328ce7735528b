"""Whether channels hold different speech, as the two sides of a call do, so that mixing garbles it."""

import numpy as np
from numpy.typing import NDArray

TWO_SIDES = "its channels seem to hold different speech, and were mixed; transcribe it with --each-channel"

_MOST_COMPARED = 8
_FRAME_SECONDS = 0.05  # Far longer than sound takes from one microphone to the next.
_ABOVE_FLOOR = 30.0  # The power of speech over that of its channel's quiet frames.
_BELOW_PEAK = 1e-3
_LEAD = 16.0  # Over the other channel's power. A pair of microphones hardly reaches it both ways.
_LEAST_SECONDS = 0.25


class Sides:
    """Two channels differ if each has spoken while the other was much quieter."""

    def __init__(self) -> None:
        self._seconds_ahead = np.zeros((_MOST_COMPARED, _MOST_COMPARED))

    @property
    def differ(self) -> bool:
        return bool(np.minimum(self._seconds_ahead, self._seconds_ahead.T).max() >= _LEAST_SECONDS)

    def hear(self, channels: NDArray[np.float32], rate: int) -> None:
        """The next frames × channels."""
        size, count = round(_FRAME_SECONDS * rate), min(channels.shape[1], _MOST_COMPARED)
        if count == 1 or not (frames := len(channels) // size):
            return
        power = np.array([it[: frames * size].reshape(frames, size).var(axis=1) for it in channels.T[:count]])
        least = np.maximum(_ABOVE_FLOOR * np.quantile(power, 0.1, axis=1), _BELOW_PEAK * power.max(axis=1))
        speaking = np.where(power > least[:, None], power, 0)
        ahead = speaking[:, None] > _LEAD * power[None]
        self._seconds_ahead[:count, :count] += _FRAME_SECONDS * ahead.sum(axis=2)
