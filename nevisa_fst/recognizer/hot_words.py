"""Reading a user's list of names and phrases to make likelier."""

import re
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import GARBAGE, refuse_huge_file
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.progress import log
from nevisa_fst.store.cells import unquoted
from nevisa_fst.store.tables import read_rows

DEFAULT_BOOST, MOST_BOOST = 30.0, 1000.0
MOST_PHRASES, MOST_WORDS_IN_PHRASE = 1000, 6

HotWordSource = str | PathLike[str] | Iterable[str | tuple[str, float]] | Mapping[str, float]
HotWords = tuple[tuple[tuple[str, ...], float], ...]
"""Normalised phrases with their boosts, sorted, so that equal lists share a cached graph."""

_Entry = tuple[str, object, str]
"""A phrase, its boost or `None`, and the place where it stands."""

_NUMBER = re.compile(r"[\d.٫]+")
_THOUSANDS = re.compile(r"1[.,]000")  # No larger boost is allowed.
_LAST_NUMBER = re.compile(rf"[\s:=|]{_NUMBER.pattern}$")


def read_hot_words(source: HotWordSource | None, normalize: Normalize) -> HotWords:
    """From a file, or from phrases, pairs of a phrase and its boost, or a dict of those."""
    if source is None:
        return ()
    entries = _file_entries(Path(source)) if isinstance(source, str | PathLike) else _given_entries(source)
    boosts: dict[tuple[str, ...], float] = {}
    for text, given, place in entries:
        factor, words = _factor(given, place), tuple(spoken_words(text, normalize, place))
        if not words or GARBAGE in words:
            raise FormatError(f"{place}: «{text}» holds no words")
        if len(words) > MOST_WORDS_IN_PHRASE:
            raise FormatError(
                f"{place}: a hot phrase has at most {MOST_WORDS_IN_PHRASE} words, and this has {len(words)}; "
                "for sentences, use `nevisa lm train`"
            )
        if boosts.setdefault(words, factor) != factor:
            raise FormatError(f"{place}: «{' '.join(words)}» is already listed with another boost")
        if len(boosts) > MOST_PHRASES:
            raise FormatError(
                f"{place}: the limit is {MOST_PHRASES:,} hot words; for more, use `nevisa lm train`"
            )
    return tuple(sorted(boosts.items()))


def _file_entries(path: Path) -> Iterator[_Entry]:
    refuse_huge_file(path)
    rows = [(list(map(unquoted, it.cells)), f"{path}:{it.number}") for it in read_rows(path, has_prose=False)]
    if not rows:
        log.warning("%s: holds no hot words", path)
    for (phrase, *rest), place in rows:
        if not phrase or (not rest and _NUMBER.fullmatch(phrase)):
            raise FormatError(f"{place}: must begin with a phrase; spell out a number that is one")
        if len(rest) > 1:
            raise FormatError(f"{place}: has {1 + len(rest)} columns; write one phrase, and then its boost")
        if rest and _THOUSANDS.fullmatch(rest[0]):
            raise FormatError(
                f"{place}: the boost «{rest[0]}» may have decimals or thousands; write it plainly"
            )
        if not rest and _LAST_NUMBER.search(phrase):
            log.warning("%s: the number is read as words; a boost comes after a comma or a tab", place)
        yield phrase, rest[0] if rest else None, place


def _given_entries(source: object) -> Iterator[_Entry]:
    if not isinstance(source, Iterable):
        raise FormatError(f"hot words are a file or a list, not {source!r}")
    for number, entry in enumerate(source.items() if isinstance(source, Mapping) else source, 1):
        match entry:
            case str():
                yield entry, None, f"hot word {number}"
            case (str() as phrase, factor):
                yield phrase, factor, f"hot word {number}"
            case _:
                raise FormatError(f"hot word {number}: {entry!r} is neither a text nor a text with its boost")


def _factor(given: object, place: str) -> float:
    if given is None:
        return DEFAULT_BOOST
    try:
        factor = float(re.sub(r"٫|,(?=\d\d?$)", ".", str(given)))
    except ValueError:
        factor = 0.0
    if not 1 <= factor <= MOST_BOOST:
        raise FormatError(
            f"{place}: the boost «{given}» is not a number from 1 to {MOST_BOOST:g}, such as 50 or 2.5"
        )
    return factor
