"""From a word to its categories: the tables, then conjugation, then suffixes, then the tagger."""

import math
from collections.abc import Mapping
from functools import lru_cache
from types import MappingProxyType

from nevisa_fst.persian.syntax.category import Reading, is_nominal
from nevisa_fst.persian.syntax.guessing import guessed_readings, unknown_readings
from nevisa_fst.persian.syntax.suffixes import suffixed_readings, unmistakable_readings
from nevisa_fst.persian.syntax.tables import listed_words, marked
from nevisa_fst.persian.syntax.verbs import verb_readings

# The probability that the tagger must give a reading to add it to those of a suffix, or of a verb.
_BESIDE_SUFFIX = 0.25
_BESIDE_VERB = 0.7


@lru_cache(maxsize=1 << 17)
def categories(word: str) -> Mapping[str, float]:
    """The categories of a normalised word out of context, with costs in nats from 0 for the likeliest."""
    costs: dict[str, float] = {}
    for category, cost in sorted(_readings(word), key=lambda reading: reading[1]):
        costs.setdefault(str(category), cost)
    least = min(costs.values(), default=math.inf)
    return MappingProxyType({text: round(cost - least, 2) for text, cost in costs.items()})


def _readings(word: str) -> list[Reading]:
    if listed := listed_words().get(word):
        if (extra := marked("verb").get(word)) is None:
            return listed
        return [
            *listed,
            *((it, cost + extra) for it, cost in verb_readings(word, certain=True) if it.name == "V"),
        ]
    if verbal := verb_readings(word):
        return _with_guesses(verbal, word, _BESIDE_VERB)
    if unmistakable := unmistakable_readings(word):
        return unmistakable
    if suffixed := suffixed_readings(word):
        return _with_guesses(suffixed, word, _BESIDE_SUFFIX)
    return unknown_readings(word)


def _with_guesses(readings: list[Reading], word: str, least: float) -> list[Reading]:
    """The tagger adds the parts of speech that are missing, and a word that can still take ezafe."""
    found = {
        category.name for category, _ in readings if category.value("GEN") != "-" or not is_nominal(category)
    }
    closed = {category.name for category, _ in readings} - found
    return readings + [
        (category, cost)
        for category, cost in guessed_readings(word, least)
        if category.name not in found and (category.name not in closed or category.value("GEN") != "-")
    ]
