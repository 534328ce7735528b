"""The standard readings of a word in Persian letters, from its parts where they are known."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from nevisa_fst.persian.affixes import Chain, chains, particles
from nevisa_fst.persian.conjugation import PREVERBS, Form, forms_by_spelling
from nevisa_fst.persian.core import CoreEntry, core_lexicon
from nevisa_fst.persian.names import arabic_compound, compound_names, name_lexicon, with_foreign_vowels
from nevisa_fst.persian.phonology import ZWNJ, Readings, is_well_formed, join, plain, pooled
from nevisa_fst.persian.vowel_marks import obeying

if TYPE_CHECKING:
    from nevisa_fst.persian.learned import Learned

_UNDIVIDED_SUFFIXES = ("ها", "شان", "تان", "شون", "تون")  # del-etAn, not del-at-An.
_CHANGING_SUFFIX = re.compile("ها|ش|[مت]ان")
_LEAST_POSTERIOR = 0.25
_VERB_FLOOR = 0.08  # The weight of a verb form that the transducer gives no support.
_NOMINAL_EZAFE = 0.2  # No finite verb takes ezafe, so a word that does is something else: barnAme.
_OTHER_SHARE = 0.4  # The weight of a second opinion, beside that of the first.
_LONGEST_HOMOGRAPH = 5
_MOST_READINGS = 3
_LONGEST_WORD = 64


class Reading(NamedTuple):
    """A standard way to read a word, with hyphens before its suffixes."""

    phones: str
    weight: float
    takes_ezafe: bool = True
    casual_verb: str | None = None


class Analyser:
    """Reads words by the tables, then as verbs, then by their parts, then by the G2P transducer."""

    def __init__(self, source: "Path | Learned", names: Mapping[str, CoreEntry] | None = None) -> None:
        """`names` replaces the shipped tables of names, so that some can be held out."""
        self._source, self.names = source, name_lexicon() if names is None else names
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
            found = self._named(word) or self._core(word) or self._verb(word) or self._compound(word)
            found = found or self._joined(word) or self._simple(word)
            self._readings[word] = _likeliest(found)
        return self._readings[word]

    def lists(self, word: str) -> bool:
        """Whether the tables have the word, or the dictionaries that the transducer learned from."""
        in_tables = word in core_lexicon() or word in self.names
        return in_tables or word in self.learned.taught or any(_verb_forms(word))

    def _named(self, word: str) -> list[Reading]:
        """A name that is also a common word keeps that word's readings too."""
        if (entry := self.names.get(word)) is None:
            return []
        own = [Reading(phones, weight) for phones, weight in entry.readings]
        if core := self._core(word):
            first, second = core, own
        else:
            may_be_common = len(word) <= _LONGEST_HOMOGRAPH and word in self.learned.taught
            first, second = own, self._verb(word) or (self._simple(word)[:1] if may_be_common else [])
        sounds, weight = {plain(it.phones) for it in first}, _OTHER_SHARE * first[0].weight
        return first + [it._replace(weight=weight) for it in second if plain(it.phones) not in sounds]

    def _compound(self, word: str) -> list[Reading]:
        def read(part: str) -> str:
            return next((plain(it.phones) for it in self.read(part)), "")

        if phones := arabic_compound(word, read, self.lists):
            return [Reading(phones, 1.0)]
        if self.lists(word):
            return []
        return [
            Reading(it, 1.0)
            for it in islice(compound_names(word, read, self.names.__contains__, self.lists), 1)
        ]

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
        forms: dict[str, Form] = {}
        for form in _verb_forms(word):
            forms.setdefault(form.phones, form)
        # Without the prefix mi, a verb may be spelled like a commoner noun: niyAz, not nayAz.
        may_be_noun = bool(forms) and f"می{ZWNJ}" not in word and word in self.learned.taught
        is_finite = all(form.finite for form in forms.values())
        if may_be_noun and is_finite and self.learned.ezafe.probability(word) > _NOMINAL_EZAFE:
            return []
        guesses = self._guesses(word) if may_be_noun or len(forms) > 1 else {}
        support = pooled((_loosely(phones), weight) for phones, weight in guesses.items())
        readings = [
            _verb_reading(it, support.get(_loosely(it.phones), 0) + _VERB_FLOOR) for it in forms.values()
        ]
        if may_be_noun and guesses and _loosely(best := next(iter(guesses))) not in map(_loosely, forms):
            readings.append(Reading(best, guesses[best]))
        return readings

    def _joined(self, word: str) -> list[Reading]:
        """A word whose last part follows a zero-width non-joiner, and is a suffix or a word."""
        head, _, tail = word.rpartition(ZWNJ)
        if not head or not tail:
            return []
        for chain in chains().get(tail, ()):
            # In be-man the last part is a word, though it could be spelled from two clitics.
            is_word = len(chain.suffixes) > 1 and not tail.startswith(("ها", "تر")) and self.lists(tail)
            if not is_word and (readings := self._suffixed(head, chain)):
                return readings
        if word in self.learned.taught:  # It may have a vowel of its own between the parts.
            return self._simple(word)
        if tail.startswith("و") and not self.lists(tail) and self.lists(tail[1:]):
            tails = [it._replace(phones=join("o", it.phones)) for it in self.read(tail[1:])]  # raft-o-Amad
        else:
            tails = self.read(tail)
        return [
            Reading(join(plain(first.phones), last.phones), first.weight * last.weight, last.takes_ezafe)
            for first, last in product(self.read(head)[:1], tails)
        ]

    def _simple(self, word: str) -> list[Reading]:
        guesses = self._guesses(word)
        best = next(iter(guesses), "")
        if word in self.learned.taught:
            readings = self._with_boundaries(word, best)
        else:
            readings = (
                self._with_madda(word)
                or self._inflected(word, guesses)
                or self._prefixed(word, guesses)
                or self._borrowed(word, best)
            )
        return readings or [
            Reading(phones, weight)
            for phones, weight in guesses.items()
            if phones == best or weight >= _LEAST_POSTERIOR
        ]

    def _with_boundaries(self, word: str, phones: str) -> list[Reading]:
        """A trusted reading, with hyphens before the suffixes that colloquial speech changes."""
        for stem, chain in self._splits(word):
            if not chain.is_colloquial and _CHANGING_SUFFIX.search(word, len(stem)):
                for reading in self._suffixed(stem, chain):
                    if plain(reading.phones) == phones:
                        return [reading._replace(takes_ezafe=True)]
        return []

    def _borrowed(self, word: str, guess: str) -> list[Reading]:
        marked = with_foreign_vowels(word)
        phones = obeying(marked, guess) if marked != word else None
        return [Reading(phones, 1.0), Reading(guess, _OTHER_SHARE)] if phones and phones != guess else []

    def _with_madda(self, word: str) -> list[Reading]:
        """A known word that was typed without the madda on its first alef."""
        restored = "آ" + word[1:]
        return self.read(restored) if word[0] == "ا" and len(word) > 2 and self.lists(restored) else []

    def _prefixed(self, word: str, guesses: Readings) -> list[Reading]:
        """A known word that is run together with a particle."""
        for spelling, phones in particles().items():
            stem = word.removeprefix(spelling)
            if stem != word and len(stem) > 2 and self.lists(stem):
                readings = [it._replace(phones=join(phones, it.phones)) for it in self.read(stem)]
                if len(word) > 5 or any(plain(reading.phones) in guesses for reading in readings):
                    return readings
        return []

    def _inflected(self, word: str, guesses: Readings) -> list[Reading]:
        """A known stem with suffixes. A short stem may be a chance likeness, so it needs more to go on."""
        for stem, chain in self._splits(word):
            readings = self._suffixed(stem, chain)
            is_guessed = any(plain(reading.phones) in guesses for reading in readings)
            if readings and (len(stem) > 3 or is_guessed or (len(stem) == 3 and chain.is_colloquial)):
                return readings
        return []

    def _splits(self, word: str) -> Iterator[tuple[str, Chain]]:
        """A known stem and its suffixes in each way that the word divides, the longest stem first."""
        for cut in range(len(word) - 1, 1, -1):
            divides_suffix = word.startswith(_UNDIVIDED_SUFFIXES, cut - 1) and self.lists(word[: cut - 1])
            if not divides_suffix and (found := chains().get(word[cut:])) and self.lists(word[:cut]):
                yield from ((word[:cut], chain) for chain in found)

    def _suffixed(self, stem: str, chain: Chain) -> list[Reading]:
        return [
            Reading(phones, reading.weight, chain.takes_ezafe)
            for reading in self.read(stem)
            if (phones := chain.after(reading.phones))
        ]

    def _guesses(self, word: str) -> Readings:
        """The transducer's readings and their posteriors, less those that no Persian could say."""
        variants = self.learned.g2p.pronounce(word)
        guesses = [("".join(phones).lstrip("?"), weight) for phones, weight in variants]
        possible = [guess for guess in guesses if is_well_formed(guess[0])]
        return pooled(possible or [guess for guess in guesses if guess[0]])


def _verb_forms(word: str) -> Iterator[Form]:
    forms = forms_by_spelling()
    yield from (form for form in forms.get(word, ()) if not form.needs_preverb)
    for spelling, phones in PREVERBS.items():
        if word.startswith(spelling):
            for form in forms.get(word.removeprefix(spelling).removeprefix(ZWNJ), ()):
                yield form._replace(phones=join(phones, form.phones), casual=join(phones, form.casual))


def _loosely(phones: str) -> str:
    """Without the differences that come from how the transducer's training text marks a verb."""
    return re.sub("^bo", "be", phones).replace("u", "o").replace("ey", "i")


def _verb_reading(form: Form, weight: float) -> Reading:
    return Reading(form.phones, weight, not form.finite, form.casual if form.casual != form.phones else None)


def _likeliest(readings: Iterable[Reading]) -> list[Reading]:
    kept = sorted(readings, key=lambda reading: -reading.weight)[:_MOST_READINGS]
    total = sum(reading.weight for reading in kept)
    return [reading._replace(weight=reading.weight / total) for reading in kept]
