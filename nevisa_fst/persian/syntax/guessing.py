"""The categories that the tagger suggests for a word, where its spelling bears them out."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

from nevisa_fst.persian.phonology import ZWNJ
from nevisa_fst.persian.syntax.category import (
    ACCUSATIVE,
    ADJECTIVE,
    ADVERB,
    NOUN,
    Category,
    Reading,
    predicate,
)
from nevisa_fst.persian.tagging import default_tagger

SINGULAR = ("N", "N_EZ", "N_INF")
PLURAL = ("N_PL", "N_PL_EZ")
UNINFLECTED = ("N", "N_PL", "ADJ", "ADV")
VERBAL = ("V_PAST", "V_PRES", "V_SUBJ", "V_IMP", "V_PART", "V_PERF", "V_FUT", "V+OBJ", "COP")

FAIR = 0.08
_SURE = 0.85
_NAME_COST = 2.5
_POSSESSED = re.compile(".+[متش](?:[او]ن)?")
_WITH_EZAFE = re.compile(f".+[^{ZWNJ}]ای|.+{ZWNJ}ی")
_WITHOUT_EZAFE = re.compile(f".*ا|.+{ZWNJ}ا[متش]")


@lru_cache(maxsize=256)
def _distribution(word: str) -> dict[str, float]:
    return default_tagger().distribution(word)


def probability(word: str, *tags: str) -> float:
    """How likely the tagger finds it that a word has one of the tags."""
    distribution = _distribution(word)
    return sum(distribution.get(tag, 0.0) for tag in tags)


def is_surely(word: str, *tags: str) -> bool:
    """Whether the tagger leaves little doubt that a word has one of the tags."""
    return probability(word, *tags) > _SURE


def guessed_readings(word: str, least: float = FAIR) -> list[Reading]:
    """The readings that have at least a given probability. None is a verb or in a closed class."""
    return [(category, -math.log(share)) for category, share in _shares(word) if share >= least]


def unknown_readings(word: str) -> list[Reading]:
    """The readings of a word that nothing else accounts for. It is at least a noun, and may be a name."""
    readings = guessed_readings(word)
    if all(category.name != "N" for category, _ in readings):
        readings.append((NOUN.having(PLU=None, GEN=_ezafe(word)), -math.log(FAIR / 2)))
    singular = ((it, cost) for it, cost in readings if it.name == "N" and it.value("PLU") != "+")
    if probability(word, "N", "N_EZ") >= FAIR and (first := next(singular, None)):
        readings.append((first[0].having(PLU="-", KIND="name"), first[1] + _NAME_COST))
    return readings


def _shares(word: str) -> Iterator[tuple[Category, float]]:
    ezafe = _ezafe(word)
    singular, plural = probability(word, *SINGULAR), probability(word, *PLURAL)
    number = "-" if plural < FAIR * singular else "+" if singular < FAIR * plural else None
    yield NOUN.having(PLU=number, GEN="-" if word.endswith(f"{ZWNJ}ای") else ezafe), singular + plural
    yield ADJECTIVE.having(GEN=ezafe), probability(word, "ADJ", *(["V_PART"] if word.endswith("ه") else []))
    yield ADVERB, probability(word, "ADV", "ADV_TIME")
    if word.endswith(("تر", "تری")):
        yield ADJECTIVE.having(DEG="cmp"), probability(word, "ADJ_CMP")
    if word.endswith("ین"):
        yield ADJECTIVE.having(DEG="sup"), probability(word, "ADJ_SUP")
    if _POSSESSED.fullmatch(word):
        yield NOUN.having(GEN="-"), probability(word, "N+POSS")
        yield NOUN.having(PLU="+", GEN="-"), probability(word, "N_PL+POSS")
        yield ADJECTIVE.having(GEN="-"), probability(word, "ADJ+POSS")
    if word.endswith("و"):
        yield ACCUSATIVE, probability(word, "N+RA", "PRO+RA")
    if word.endswith(("است", "وست", "یست")) and not is_surely(word, *UNINFLECTED):
        yield predicate(3, False), probability(word, "N+COP", "ADJ+COP", "PRO+COP")


def _ezafe(word: str) -> str | None:
    return "+" if _WITH_EZAFE.fullmatch(word) else "-" if _WITHOUT_EZAFE.fullmatch(word) else None
