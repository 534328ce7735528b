"""SubRip (SRT) subtitles, and WebVTT, which grew out of them."""

import html
import re
import unicodedata
from collections.abc import Iterable, Iterator

Cue = tuple[float, float, str]
"""A start and an end in seconds, and plain text."""

_LINE_CHARACTERS = 42
_WORD_JOINER, _MARK, _RIGHT_TO_LEFT, _POP_DIRECTION = "\u2060", "\u200f", "\u202b", "\u202c"
# SubRip has no escapes, so what a player would take for a tag, an entity or a time is broken invisibly.
_MARKUP = re.compile(r"[<{\\]|&(?=#?\w+;)|--(?=>)")


def srt_lines(cues: Iterable[Cue]) -> Iterator[str]:
    for number, (start, end, text) in enumerate(sorted(cues), 1):
        yield from (str(number), f"{_clock(start, ',')} --> {_clock(end, ',')}")
        for line in _broken(" ".join(text.split())):
            plain = _MARKUP.sub(rf"\g<0>{_WORD_JOINER}", line)
            # Players lay lines out from the left, which would put the full stop before the first word.
            yield _RIGHT_TO_LEFT + plain + _POP_DIRECTION if _is_right_to_left(text) else plain
        yield ""


def vtt_lines(cues: Iterable[Cue]) -> Iterator[str]:
    yield from ("WEBVTT", "")
    for start, end, text in sorted(cues):
        yield f"{_clock(start, '.')} --> {_clock(end, '.')}"
        for line in _broken(" ".join(text.split())):
            plain = html.escape(line, quote=False)
            # A browser takes a line's direction from its first letter or mark; other players need the rest.
            yield _MARK + _RIGHT_TO_LEFT + plain + _POP_DIRECTION if _is_right_to_left(text) else plain
        yield ""


def _clock(seconds: float, point: str) -> str:
    whole, milliseconds = divmod(round(1000 * seconds), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{milliseconds:03}"


def _broken(text: str) -> list[str]:
    """One line, or two of about the same length."""
    spaces = [index for index, character in enumerate(text) if character == " "]
    if len(text) <= _LINE_CHARACTERS or not spaces:
        return [text]
    middle = min(spaces, key=lambda index: abs(2 * index - len(text)))
    return [text[:middle], text[middle + 1 :]]


def _is_right_to_left(text: str) -> bool:
    """By most of its letters, since a Persian sentence may begin with a Latin name."""
    directions = [unicodedata.bidirectional(character) for character in text]
    return directions.count("AL") + directions.count("R") > directions.count("L")
