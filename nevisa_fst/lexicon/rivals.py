"""What else the speaker of a grammar's sentence may have said."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from nevisa_fst.lexicon.dictionary import Lexicon, Pronunciation

KINDS = ("opposites", "numbers", "denials", "asides")
"""Those that a language supplies, and an author can turn off."""


@dataclass(frozen=True)
class Rivals:
    """Each lexicon holds phrases of one or more words, with the phones of the whole phrase."""

    opposites: Mapping[str, Lexicon] = field(default_factory=dict)
    """What may stand in place of some words of the grammar, such as a verb's negation."""
    numbers: Lexicon = field(default_factory=dict)
    """A run of these words may have been any other."""
    conjunctions: Lexicon = field(default_factory=dict)
    """They may stand between the words of a number."""
    denials: Lexicon = field(default_factory=dict)
    """One of these before or after a sentence takes it back."""
    asides: Lexicon = field(default_factory=dict)
    """Politeness and hesitation. They are passed over at either end of a sentence, and alone are none."""
    sentences: Lexicon = field(default_factory=dict)
    """Rivals of every sentence."""

    def phones(self) -> set[str]:
        return {phone for variant in self._variants() for phone in variant.phones}

    def _variants(self) -> Iterator[Pronunciation]:
        _, *others = vars(self).values()
        lexicons = (*self.opposites.values(), *others)
        return (variant for lexicon in lexicons for variants in lexicon.values() for variant in variants)

    @classmethod
    def from_json(cls, table: Mapping[str, Any]) -> "Rivals":
        """The inverse of `vars`, once that has been through JSON."""
        lexicons = {name: _lexicon(entries) for name, entries in table.items() if name != "opposites"}
        return cls({words: _lexicon(entries) for words, entries in table["opposites"].items()}, **lexicons)


def _lexicon(entries: Mapping[str, Any]) -> Lexicon:
    lexicon = {
        phrase: tuple(Pronunciation(tuple(phones), weight) for phones, weight in variants)
        for phrase, variants in entries.items()
    }
    for variants in lexicon.values():
        if not (variants and all(phones and 0 < weight < math.inf for phones, weight in variants)):
            raise ValueError("one of its rivals has no pronunciation")
    return lexicon
