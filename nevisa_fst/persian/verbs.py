"""The simple verbs and their stems, which both the normaliser and the pronouncer conjugate."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.persian.phonology import VOWELS
from nevisa_fst.persian.tables import table_folder
from nevisa_fst.store import uncommented_lines

_ABSENT = "-"
_COLUMNS = 8


@dataclass(frozen=True)
class Stem:
    """A stem as it is written, and its phones, one character each."""

    spelling: str
    phones: str

    @property
    def ends_in_vowel(self) -> bool:
        """Whether a glide comes before an ending: گو gu gives گویم, but رو rav gives روم."""
        return self.phones[-1] in VOWELS


@dataclass(frozen=True)
class Verb:
    """A verb's stems. The colloquial ones are given only where they differ from the formal ones."""

    past: Stem
    present: Stem | None
    colloquial_present: Stem | None
    colloquial_past: Stem | None


@cache
def verbs() -> tuple[Verb, ...]:
    """The verbs of the shipped table."""
    return read_verbs(table_folder() / "verbs.tsv")


def read_verbs(path: Path) -> tuple[Verb, ...]:
    """Read a table of four stems a line, each as a spelling and its phones."""
    return tuple(_verb(line.split("\t"), place) for line, place in uncommented_lines(path))


def _verb(fields: list[str], place: str) -> Verb:
    if len(fields) != _COLUMNS:
        raise FormatError(f"{place}: {len(fields)} tab-separated columns, where a verb has {_COLUMNS}")
    past, present, colloquial_present, colloquial_past = (
        None if _ABSENT in pair else Stem(*pair) for pair in zip(fields[::2], fields[1::2], strict=True)
    )
    if past is None:
        raise FormatError(f"{place}: a verb needs a past stem and its phones")
    return Verb(past, present, colloquial_present, colloquial_past)
