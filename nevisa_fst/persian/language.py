"""Persian as the value that the core is handed."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from nevisa_fst.lexicon import Language, Lexicon
from nevisa_fst.lexicon.rivals import Rivals
from nevisa_fst.persian.diphthong import DIPHTHONG
from nevisa_fst.persian.syllables import syllabify
from nevisa_fst.persian.tables import number_source, phone_set, table_folder
from nevisa_fst.store import DEFAULT_MODEL, fingerprint

if TYPE_CHECKING:
    from nevisa_fst.persian.morphology import Analyser

# Raise it with any change to the code that makes words' spellings, phones or categories differ.
_RULES_VERSION = 2
_VOWEL_MARK = re.compile("[\u064e-\u0652\u0670]")
_G2P_FOLDER = DEFAULT_MODEL / "g2p"
_G2P_HEADER = _G2P_FOLDER / "g2p.json"
_TAGGER = DEFAULT_MODEL / "tagger" / "weights.npz"


def persian() -> Language:
    """The Persian normaliser, phone set and pronouncer. Their tables load when they are first needed."""
    phones, classes = phone_set()
    tables = sorted(file for file in table_folder().rglob("*.*") if file.suffix in (".tsv", ".txt"))
    revision = fingerprint(_RULES_VERSION, *tables, number_source(), _g2p_revision(), _revision(_TAGGER))
    return Language(
        "fa",
        phones,
        classes,
        _normalize,
        _guess,
        lists=_lists,
        revision=revision,
        categories=_categories,
        syllabify=syllabify,
        rivals=_rivals,
        marked=_marked,
    )


def persian_with_diphthong() -> Language:
    """Persian with the 30 phones of Ahadi (1999). Trees ask about ow as they do about o."""
    plain = persian()
    classes = {name: own | {DIPHTHONG} if "o" in own else own for name, own in plain.phone_classes.items()}
    return replace(
        plain,
        name="fa-ow",
        phones=(*plain.phones, DIPHTHONG),
        phone_classes=classes,
        guess=_guess_with_diphthong,
        revision=fingerprint(plain.revision, DIPHTHONG),
    )


def _g2p_revision() -> str:
    # The header holds a digest of the arrays, which are too large to read on every start.
    return _revision(_G2P_HEADER)


def _revision(file: Path) -> str:
    try:
        return _digest(file, file.stat().st_mtime_ns)
    except FileNotFoundError:
        return ""


@lru_cache(maxsize=2)
def _digest(file: Path, modified: int) -> str:
    return fingerprint(file)


def _normalize(text: str) -> str:
    from nevisa_fst.persian.text import normalize

    return normalize(text)


def _guess(words: Sequence[str]) -> Lexicon:
    from nevisa_fst.persian.pronouncer import pronounce

    return pronounce(words, _analyser(_g2p_revision()))


def _guess_with_diphthong(words: Sequence[str]) -> Lexicon:
    from nevisa_fst.persian.pronouncer import pronounce_with_diphthong

    return pronounce_with_diphthong(words, _analyser(_g2p_revision()))


def _categories(word: str) -> Mapping[str, float]:
    from nevisa_fst.persian.syntax import categories

    return categories(word)


def _rivals(words: Sequence[str], pronounce: Callable[[Iterable[str]], Lexicon]) -> Rivals:
    from nevisa_fst.persian.rivals import rivals

    return rivals(words, pronounce)


def _marked(text: str) -> Lexicon:
    if not _VOWEL_MARK.search(text):
        return {}
    from nevisa_fst.persian.pronouncer import pronounce_marked

    return pronounce_marked(text, _normalize, _analyser(_g2p_revision()))


def _lists(word: str) -> bool:
    return _analyser(_g2p_revision()).lists(word)


@lru_cache(maxsize=1)
def _analyser(g2p_revision: str) -> "Analyser":
    """Kept between calls, until the transducer is trained anew."""
    from nevisa_fst.persian.morphology import Analyser

    return Analyser(_G2P_FOLDER)
