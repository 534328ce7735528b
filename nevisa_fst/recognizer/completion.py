"""Whether the words so far are a sentence of a grammar, and whether more words could add to it."""

from collections.abc import Sequence
from enum import Enum, auto

from nevisa_fst.grammar.matching import Matcher

_DRAWS = 100
_LIKELY = 0.1  # The share of a sentence's continuations that must fill another slot, to be worth waiting for.


class Completion(Enum):
    UNFINISHED = auto()
    OPEN = auto()
    """It is a sentence, but more words may lengthen a value, or are likely to fill another slot."""
    COMPLETE = auto()


def completion(matcher: Matcher, words: Sequence[str]) -> Completion:
    """Where there are no slots the words are the meaning, so any word that may follow keeps it open."""
    slots, _, expected, _ = matcher.match(words)
    if not words or slots is None:
        return Completion.UNFINISHED
    if not (expected and slots):
        return Completion.OPEN if expected else Completion.COMPLETE
    ways = list(matcher.continuations(words, _DRAWS))
    lengthens = any(it.operator != "=" and it.name in ("", *slots) for way in ways for it in way)
    filling = sum(any(it.name not in ("", *slots) for it in way) for way in ways)
    return Completion.OPEN if lengthens or filling >= _LIKELY * _DRAWS else Completion.COMPLETE
