"""From a line to its words: fold the characters, read the numerals, spell each word, rejoin the affixes."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from nevisa_fst.persian.text import affixes
from nevisa_fst.persian.text.characters import LETTERS, ZWNJ, attach, fold
from nevisa_fst.persian.text.number_words import space_number_words
from nevisa_fst.persian.text.numerals import read_numerals
from nevisa_fst.persian.text.spelling import respell

_FOREIGN_LETTER = rf"[^\W\d_{LETTERS}]"
_TOKEN = re.compile(
    rf"""
      [{LETTERS}]+ (?: {ZWNJ} [{LETTERS}]+ )*
    | \[ [a-z][a-z_]* \] | < [a-z][a-z_]* >
    | {_FOREIGN_LETTER}+ (?: (?: '*[-=] | '+ ) {_FOREIGN_LETTER}+ )* '?
    """,
    re.VERBOSE,
)
_APOSTROPHES = re.compile("''+")
_SENTENCE_END = re.compile(
    rf"""
      [!?؟\u06d4]
    | \. (?<! \b [{LETTERS}a-z] \. )                    # but not after an initial,
      (?! (?<=[0-9]\.) [0-9] | (?<=[a-z]\.) [a-z] )     # nor inside a number or a domain name
    """,
    re.VERBOSE,
)


class _Word(NamedTuple):
    """A word in its standard spelling, and the sides on which it may have lost its other half."""

    text: str
    leans_left: bool
    leans_right: bool


def normalize(text: str) -> str:
    """The spoken words of one line, in standard spelling and joined by single spaces. Idempotent."""
    return " ".join(_words(fold(text)))


def sentences(text: str) -> Iterator[list[str]]:
    """The normalised words of each sentence of running text. A line end also ends a sentence."""
    for line in text.splitlines():
        for sentence in _SENTENCE_END.split(fold(line)):
            if words := _words(sentence):
                yield words


def _words(folded: str) -> list[str]:
    """A joined word is spelled and tried against its neighbours again, so a second pass has nothing to do."""
    pending = [word for token in _TOKEN.findall(read_numerals(folded)) for word in _standardize(token)]
    pending.reverse()
    done: list[_Word] = []
    while pending:
        word = pending.pop()
        leaning = done and (word.leans_left or done[-1].leans_right)
        if leaning and affixes.belong_together(done[-1].text, word.text):
            pending += reversed(_standardize(attach(done.pop().text, word.text)))
        else:
            done.append(word)
    return [word.text for word in done]


@lru_cache(maxsize=1 << 17)
def _standardize(token: str) -> tuple[_Word, ...]:
    """Apply the rules until none has anything to change, since one may uncover work for another."""
    changed = space_number_words(respell(affixes.mark_attached_affixes(_tidy_joints(token))))
    if changed == token:
        return (_Word(token, affixes.may_end_pair(token), affixes.may_begin_pair(token)),)
    return tuple(word for piece in changed.split() for word in _standardize(piece))


def _tidy_joints(token: str) -> str:
    """One apostrophe for several, and a hyphen for the equals sign that linguists put before a clitic."""
    return _APOSTROPHES.sub("'", token).replace("=", "-")
