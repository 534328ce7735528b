"""Plural and comparative endings and the clitics, formal and colloquial, and how they join a stem."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

from nevisa_fst.persian.phonology import VOWELS, glide, plain
from nevisa_fst.persian.tables import rows


class Suffix(NamedTuple):
    """One shape of a suffix."""

    spelling: str
    phones: str
    follows: str
    """The phones that this shape comes after, with K for any consonant."""
    slot: str
    colloquial: bool

    def fits(self, phones: str) -> bool:
        """Whether it can follow these phones."""
        last = plain(phones)[-1]
        return (last if last in VOWELS else "K") in self.follows


class Chain(NamedTuple):
    """The suffixes of one word, in order."""

    suffixes: tuple[Suffix, ...]

    @property
    def takes_ezafe(self) -> bool:
        """A clitic closes its phrase, but a plural may be linked to what follows."""
        return self.suffixes[-1].slot in ("degree", "plural", "adjective")

    @property
    def is_colloquial(self) -> bool:
        """Whether formal text, which the G2P learns from, lacks it."""
        return any(suffix.colloquial for suffix in self.suffixes)

    @property
    def is_object(self) -> bool:
        """Whether it can follow a verb: didam-eS."""
        return [suffix.slot for suffix in self.suffixes] == ["possessive"]

    def after(self, stem: str) -> str | None:
        """The phones of a stem with these suffixes, or None if they have other shapes after it."""
        if not self.suffixes[0].fits(stem):
            return None
        for suffix in self.suffixes:
            stem += "-" + glide(plain(stem), suffix.phones) + suffix.phones
        return stem


@cache
def chains() -> dict[str, list[Chain]]:
    """Every sequence of suffixes, by its spelling."""
    by_spelling: dict[str, list[Chain]] = {}
    for suffixes in _sequences():
        spelling = "".join(suffix.spelling for suffix in suffixes)
        by_spelling.setdefault(spelling, []).append(Chain(suffixes))
    return {
        spelling: sorted(found, key=lambda it: len(it.suffixes)) for spelling, found in by_spelling.items()
    }


def _sequences() -> Iterator[tuple[Suffix, ...]]:
    table = [Suffix(*row[:4], colloquial=len(row) > 4) for row in rows("suffixes.tsv")]

    def optional(*slots: str) -> list[Suffix | None]:
        return [None, *(suffix for suffix in table if suffix.slot in slots)]

    for choice in product(
        optional("degree", "plural"), optional("possessive", "adjective", "ezafe"), optional("final")
    ):
        suffixes = tuple(filter(None, choice))
        pairs = zip(suffixes, suffixes[1:], strict=False)
        if suffixes and all(last.slot != "ezafe" and this.fits(last.phones) for last, this in pairs):
            yield suffixes
