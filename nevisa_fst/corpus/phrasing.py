"""Cutting a run of timed words into pieces of a bounded size, at its pauses."""

import math
from collections.abc import Iterator, Sequence


def phrases(
    words: Sequence[tuple[float, float, str]],
    *,
    seconds: float,
    pause_seconds: float,
    characters: float = math.inf,
    bonuses: Sequence[float] = (),
) -> Iterator[slice]:
    """Cut at every pause over `pause_seconds`, and at the best place wherever a piece would be too long.

    A word is a start, an end and a text. Its bonus, in seconds, is added to the pause after it.
    """

    def pause(cut: int) -> float:
        return words[cut][0] - words[cut - 1][1]

    def merit(cut: int) -> float:
        worth = pause(cut) + (bonuses[cut - 1] if bonuses else 0.0)
        return (worth + 0.05) * (words[cut][0] - words[first][0])  # Later is better, for even pieces.

    def is_too_long(last: int) -> bool:
        text = " ".join(word[2] for word in words[first : last + 1])
        return words[last][1] - words[first][0] > seconds or len(text) > characters

    first = 0
    for index in range(1, len(words)):
        if pause(index) > pause_seconds:
            yield slice(first, index)
            first = index
        while first < index and is_too_long(index):
            cut = max(range(first + 1, index + 1), key=merit)
            yield slice(first, cut)
            first = cut
    if words:
        yield slice(first, len(words))
