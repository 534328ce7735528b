"""Recognized words as subtitles."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from nevisa_fst.corpus.phrasing import phrases
from nevisa_fst.corpus.subrip import Cue, srt_lines, vtt_lines
from nevisa_fst.errors import NevisaError
from nevisa_fst.recognizer.result import Word

_WRITERS = {"srt": srt_lines, "vtt": vtt_lines}
_PAUSE_SECONDS = 0.7
_SHORTEST_SECONDS, _LONGEST_SECONDS = 1.0, 6.0
_LATEST_SECONDS = 1e9
_CHARACTERS = 70  # Two lines of 42, with room for the break to fall between words.
_CHARACTERS_A_SECOND = 17


def subtitles(words: Iterable[Word], format: str = "srt") -> str:
    """The text of an `srt` or `vtt` file, to be written as UTF-8.

    Raises:
        NevisaError: The format is neither, or a word's times are impossible.
    """
    return "".join(f"{line}\n" for line in subtitle_lines(words, format))


def subtitle_lines(words: Iterable[Word], format: str) -> Iterator[str]:
    return _lines(_cues(words), format)


def channel_subtitle_lines(channels: Mapping[int, Iterable[Word]], format: str) -> Iterator[str]:
    """Each cue begins with the number of its channel. Those of different channels may overlap."""
    cues = ((number, cue) for number, words in channels.items() for cue in _cues(words))
    return _lines([(start, end, f"[{number}] {text}") for number, (start, end, text) in cues], format)


def _lines(cues: Iterable[Cue], format: str) -> Iterator[str]:
    if format not in _WRITERS:
        raise NevisaError(f"{format!r} is not a format of subtitles; use {' or '.join(_WRITERS)}")
    return _WRITERS[format](cues)


def _cues(words: Iterable[Word]) -> list[Cue]:
    """A cue begins with its first word, and stays until it can be read or the next one begins."""
    timed = sorted(((it.start, it.end, it.word) for it in words if it.word.strip()), key=lambda it: it[0])
    for start, end, word in timed:
        if not 0 <= start <= end <= _LATEST_SECONDS:
            raise NevisaError(f"the word {word!r} cannot last from {start} s to {end} s")
    pieces = phrases(timed, seconds=_LONGEST_SECONDS, pause_seconds=_PAUSE_SECONDS, characters=_CHARACTERS)
    cues = []
    for piece, later in pairwise([*pieces, slice(0)]):
        start, end, text = timed[piece][0][0], timed[piece][-1][1], " ".join(it[2] for it in timed[piece])
        read = start + max(_SHORTEST_SECONDS, len(text) / _CHARACTERS_A_SECOND)
        cues.append((start, min(max(end, read), timed[later.start][0] if later.stop else math.inf), text))
    return cues
