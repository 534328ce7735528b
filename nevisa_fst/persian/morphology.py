"""The standard readings of a word in Persian letters, from its parts where they are known."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from nevisa_fst.persian.conjugation import PREVERBS, Form, forms_by_spelling
from nevisa_fst.persian.core import core_lexicon
from nevisa_fst.persian.phonology import VOWELS, ZWNJ, is_well_formed, join, plain
from nevisa_fst.persian.suffixes import Chain, chains

if TYPE_CHECKING:
    from nevisa_fst.persian.learned import Learned

_LEAST_POSTERIOR = 0.2
_VERB_FLOOR = 0.08
_NOMINAL_EZAFE = 0.2
_MOST_READINGS = 3
_LONGEST_WORD = 64


class Reading(NamedTuple):
    """A standard way to read a word, with hyphens before its suffixes."""

    phones: str
    weight: float
    takes_ezafe: bool = True
    casual_verb: str | None = None


class Analyser:
    """Reads words by the core lexicon, then as verbs, then by their parts, then by the G2P transducer."""

    def __init__(self, source: "Path | Learned") -> None:
        self._source = source
        self._readings: dict[str, list[Reading]] = {}

    @cached_property
    def learned(self) -> "Learned":
        """Loaded only when a word needs it, since it brings in numba."""
        from nevisa_fst.persian.learned import Learned

        return Learned.read(self._source) if isinstance(self._source, Path) else self._source

    def read(self, word: str) -> list[Reading]:
        """The readings of a normalised word, likeliest first; none if it has a letter that is not Persian."""
        if not 0 < len(word) <= _LONGEST_WORD:
            return []
        if word not in self._readings:
            found = self._core(word) or self._verb(word) or self._joined(word) or self._simple(word)
            self._readings[word] = _likeliest(found)
        return self._readings[word]

    def _core(self, word: str) -> list[Reading]:
        if (entry := core_lexicon().get(word)) is None:
            return []
        verbs = {form.phones: form for form in _verb_forms(word)}
        return [
            _verb_reading(verbs[phones], weight)
            if phones in verbs and verbs[phones].casual != phones
            else Reading(phones, weight, entry.takes_ezafe)
            for phones, weight in entry.readings
        ]

    def _verb(self, word: str) -> list[Reading]:
        forms = {form.phones: form for form in reversed(list(_verb_forms(word)))}
        is_taught = bool(forms) and word in self.learned.taught
        if len(forms) < 2 and not is_taught:
            return [_verb_reading(form, 1.0) for form in forms.values()]
        guesses = self._guesses(word)
        readings = [
            _verb_reading(form, guesses.get(phones, 0.0) + _VERB_FLOOR) for phones, form in forms.items()
        ]
        best = next(iter(guesses), None)
        if is_taught and best and best not in forms and self.learned.ezafe.probability(word) > _NOMINAL_EZAFE:
            readings.append(Reading(best, 1.0))  # A noun that is spelled like a verb: badan, nabard.
        return readings

    def _joined(self, word: str) -> list[Reading]:
        """A word whose last part follows a zero-width non-joiner, and is a suffix or a word."""
        head, _, tail = word.rpartition(ZWNJ)
        if not head or not tail:
            return []
        if readings := next(filter(None, (self._suffixed(head, it) for it in chains().get(tail, ()))), None):
            return readings
        if word in self.learned.taught:  # It may have a vowel of its own between the parts.
            return self._simple(word)
        if tail.startswith("و") and not self._is_known(tail) and self._is_known(tail[1:]):
            tails = [it._replace(phones=join("o", it.phones)) for it in self.read(tail[1:])]  # raft-o-Amad
        else:
            tails = self.read(tail)
        return [
            Reading(join(plain(first.phones), last.phones), first.weight * last.weight, last.takes_ezafe)
            for first, last in product(self.read(head)[:1], tails)
        ]

    def _simple(self, word: str) -> list[Reading]:
        guesses = self._guesses(word)
        best = next(iter(guesses), None)
        is_taught = word in self.learned.taught
        for stem, chain in self._splits(word):
            readings = self._suffixed(stem, chain)
            if any(plain(reading.phones) == best for reading in readings):
                return [it for it in readings if plain(it.phones) == best or not is_taught]
            is_plausible = any(plain(reading.phones) in guesses for reading in readings)
            if readings and not is_taught and (len(stem) > 3 or is_plausible or chain.is_colloquial):
                return readings
        return [
            Reading(phones, weight)
            for phones, weight in guesses.items()
            if phones == best or weight >= _LEAST_POSTERIOR
        ]

    def _splits(self, word: str) -> Iterator[tuple[str, Chain]]:
        """A known stem and its suffixes in each way that the word divides, the longest stem first."""
        for cut in range(len(word) - 1, 1, -1):
            if (found := chains().get(word[cut:])) and self._is_known(word[:cut]):
                yield from ((word[:cut], chain) for chain in found)

    def _suffixed(self, stem: str, chain: Chain) -> list[Reading]:
        return [
            Reading(phones, reading.weight, chain.takes_ezafe)
            for reading in self.read(stem)
            if (phones := chain.after(reading.phones))
        ]

    def _is_known(self, word: str) -> bool:
        return word in core_lexicon() or word in self.learned.taught or any(_verb_forms(word))

    def _guesses(self, word: str) -> dict[str, float]:
        """The transducer's readings and their posteriors, less those that no Persian could say."""
        guesses = {"".join(phones): weight for phones, weight in self.learned.g2p.pronounce(word)}
        possible = {phones: weight for phones, weight in guesses.items() if is_well_formed(phones)} or guesses
        total = sum(possible.values())
        return {phones: weight / total for phones, weight in possible.items()}


def _verb_forms(word: str) -> Iterator[Form]:
    forms = forms_by_spelling()
    yield from (form for form in forms.get(word, ()) if not form.needs_preverb)
    for spelling, phones in PREVERBS.items():
        if word.startswith(spelling):
            for form in forms.get(word.removeprefix(spelling).removeprefix(ZWNJ), ()):
                yield form._replace(phones=join(phones, form.phones), casual=join(phones, form.casual))


def _verb_reading(form: Form, weight: float) -> Reading:
    return Reading(form.phones, weight, not form.finite, form.casual if form.casual != form.phones else None)


def _likeliest(readings: Iterable[Reading]) -> list[Reading]:
    kept = sorted(readings, key=lambda reading: -reading.weight)[:_MOST_READINGS]
    total = sum(reading.weight for reading in kept)
    return [reading._replace(weight=reading.weight / total) for reading in kept]
