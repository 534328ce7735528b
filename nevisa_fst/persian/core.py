"""The core lexicon: the words that are too frequent or too irregular to leave to rules."""

from functools import cache
from typing import NamedTuple

from nevisa_fst.persian.phonology import pooled
from nevisa_fst.persian.tables import rows

_NO_EZAFE = "-"


class CoreEntry(NamedTuple):
    """A word's standard readings and their probabilities, likeliest first."""

    readings: tuple[tuple[str, float], ...]
    takes_ezafe: bool


@cache
def core_lexicon() -> dict[str, CoreEntry]:
    """The shipped entries, by normalised spelling."""
    return read_entries("core.tsv")


def read_entries(table: str) -> dict[str, CoreEntry]:
    return {word: _entry(readings, flags) for word, readings, *flags in rows(table)}


def _entry(readings: str, flags: list[str]) -> CoreEntry:
    fields = (reading.partition(":") for reading in readings.split())
    weights = pooled((phones, float(weight or 1)) for phones, _, weight in fields)
    return CoreEntry(tuple(weights.items()), _NO_EZAFE not in flags)
