"""What joins a stem: plural and comparative endings, formal and colloquial clitics, and particles."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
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
        """A clitic closes its phrase, but what looks like the copula e may be the end of a noun."""
        last = self.suffixes[-1]
        return last.slot in ("degree", "plural", "adjective") or last.phones == "e"

    @property
    def is_colloquial(self) -> bool:
        """Whether formal text, which the G2P learns from, lacks it."""
        return any(suffix.colloquial for suffix in self.suffixes)

    def after(self, stem: str) -> str | None:
        """The phones of a stem with these suffixes, or None if they have other shapes after it."""
        if not self.suffixes[0].fits(stem):
            return None
        for suffix in self.suffixes:
            stem += "-" + glide(plain(stem), suffix.phones) + suffix.phones
        return stem


@cache
def particles() -> dict[str, str]:
    """The phones of the words and prefixes that are often written with the next word, by spelling."""
    return {row[0]: row[1] for row in rows("particles.tsv")}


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
    table = [
        Suffix(spelling, phones, follows, slot, colloquial=bool(mark))
        for spelling, phones, follows, slot, *mark in rows("suffixes.tsv")
    ]

    def optional(*slots: str) -> list[Suffix | None]:
        return [None, *(suffix for suffix in table if suffix.slot in slots)]

    for choice in product(
        optional("degree", "plural"), optional("possessive", "adjective", "ezafe"), optional("final")
    ):
        suffixes = tuple(filter(None, choice))
        if suffixes and all(a.slot != "ezafe" and b.fits(a.phones) for a, b in pairwise(suffixes)):
            yield suffixes
