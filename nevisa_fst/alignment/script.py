"""The user's text as tokens, each with its own spelling and the ways in which it may be read aloud."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

from nevisa_fst.languages import readings_aloud
from nevisa_fst.lexicon import Language, Lexicon, is_tag
from nevisa_fst.store import DIRECTION_MARKS

Reading = tuple[str, ...]

_SPACE = re.compile(r"\s+|(?<=[a-z]{2}[.!?:])(?=[A-Z])")  # Also one that was lost after a sentence.
_SENTENCE_END = re.compile(r"[.!?؟…\u06d4]\W*$")
_CLOSING = re.compile(r"[:;؛)\]»]\W*$")
_OPENING = re.compile(r"[*_]*[(\[«]")
_OUTER_SIGNS = re.compile(r"^\W+|\W+$")
_MOST_JOINED = 60  # Characters. Affixes could otherwise join a whole line.
_MOST_WORDS = 100  # Of one reading. Nobody reads out a page of digits, and its graph would be huge.


class Token(NamedTuple):
    written: str
    readings: tuple[Reading, ...]
    """Normalised words, the likeliest reading first. There is none if it cannot be pronounced."""
    ends_sentence: bool


@dataclass(frozen=True)
class Script:
    tokens: tuple[Token, ...]
    lexicon: Lexicon

    @classmethod
    def of_text(cls, text: str, language: Language) -> "Script":
        read = lru_cache(maxsize=1 << 12)(partial(_readings, language))
        tokens = []
        for line in text.splitlines():
            units = _units(line, read)
            tokens += [
                Token(unit, read(unit), number == len(units) or bool(_SENTENCE_END.search(unit[-12:])))
                for number, unit in enumerate(units, 1)
            ]
        lexicon = language.pronounce(word for token in tokens for words in token.readings for word in words)

        def pronounceable(words: Reading) -> bool:
            return 0 < len(words) <= _MOST_WORDS and all(word in lexicon for word in words)

        kept = (token._replace(readings=tuple(filter(pronounceable, token.readings))) for token in tokens)
        return cls(tuple(kept), lexicon)

    def has_edge(self, place: int) -> bool:
        """Whether a reader is apt to leave the text, or come back to it, just before this token."""
        if not 0 < place < len(self.tokens):
            return True
        before, after = self.tokens[place - 1 : place + 1]
        signs = _CLOSING.search(before.written[-12:]) or _OPENING.match(after.written)
        return bool(before.ends_sentence or signs or not before.readings or not after.readings)


def _readings(language: Language, text: str) -> tuple[Reading, ...]:
    """A language that is only a lexicon leaves signs and capitals as they are, so it is tried without too."""
    forms = readings_aloud(language, text)
    if language.lexicon and not any(map(is_tag, text.split())):
        bare = " ".join(_OUTER_SIGNS.sub("", word) for word in text.split())
        forms += [bare, bare.lower(), bare.upper()]
    readings = (
        tuple(word for word in language.normalize(form).split() if not is_tag(word) and _has_letters(word))
        for form in forms
    )
    return tuple(dict.fromkeys(readings))


def _has_letters(text: str) -> bool:
    return any(map(str.isalnum, text))


def _units(line: str, read: Callable[[str], tuple[Reading, ...]]) -> list[str]:
    """What stands between spaces, but for lone signs and what is read as one with its neighbour: می رود."""
    units: list[str] = []
    for chunk in filter(None, (chunk.strip(DIRECTION_MARKS) for chunk in _SPACE.split(line))):
        if units and len(units[-1]) <= _MOST_JOINED and _belongs(units[-1], chunk, read):
            units[-1] += f" {chunk}"
        else:
            units.append(chunk)
    if len(units) > 1 and not _has_letters(units[-1]):
        units[-2:] = [" ".join(units[-2:])]
    return list(filter(_has_letters, units))


def _belongs(unit: str, chunk: str, read: Callable[[str], tuple[Reading, ...]]) -> bool:
    left, right = read(unit)[0], read(chunk)[0]
    begins_word = right or _OPENING.match(chunk)
    return not (left and begins_word) or read(f"{unit} {chunk}")[0] != left + right
