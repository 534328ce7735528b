"""From a line to its words: fold the characters, read the numerals, spell each word, rejoin the affixes."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from nevisa_fst.persian.text.affixes import belong_together, mark_attached_affixes, may_be_affix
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

_CACHED_WORDS = 1 << 17
_may_be_affix = lru_cache(maxsize=_CACHED_WORDS)(may_be_affix)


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
    words = list(chain.from_iterable(map(_standardize, _TOKEN.findall(read_numerals(folded)))))
    return _rejoin_affixes(words) if any(map(_may_be_affix, words)) else words


def _rejoin_affixes(words: list[str]) -> list[str]:
    """A joined word is spelled and tried against its neighbours again, so a second pass has nothing to do."""
    pending = words[::-1]
    done: list[str] = []
    while pending:
        word = pending.pop()
        if done and (_may_be_affix(word) or _may_be_affix(done[-1])) and belong_together(done[-1], word):
            pending += reversed(_standardize(attach(done.pop(), word)))
        else:
            done.append(word)
    return done


@lru_cache(maxsize=_CACHED_WORDS)
def _standardize(token: str) -> tuple[str, ...]:
    """Apply the rules until none has anything to change, since one may uncover work for another."""
    changed = space_number_words(respell(mark_attached_affixes(_tidy_joints(token))))
    return (token,) if changed == token else tuple(chain.from_iterable(map(_standardize, changed.split())))


def _tidy_joints(token: str) -> str:
    """One apostrophe for several, and a hyphen for the equals sign that linguists put before a clitic."""
    return _APOSTROPHES.sub("'", token).replace("=", "-")
