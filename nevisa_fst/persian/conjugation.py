"""Every formal and colloquial form of the simple verbs, spelled and pronounced."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Literal, NamedTuple

from nevisa_fst.persian.phonology import VOWELS, ZWNJ, join
from nevisa_fst.persian.verbs import Stem, Verb, verbs

PREVERBS = {"بر": "bar", "در": "dar", "باز": "bAz", "فرا": "farA", "فرو": "foru", "وا": "vA", "ور": "var"}

# Present stems that are common without a prefix. The others would be mistaken for nouns: رود, روند, پری.
_BARE_PRESENT = frozenset(
    ["kon", "Sav", "dAr", "bAS", "dah", "gir", "gard", "namA", "yAb", "xAh", "Avar", "A", "sAz", "S"]
)
_CONTRACTING = frozenset(["A", "xA"])  # miyAm and mixAm, but befarmAyin.
_WEAK_VOWEL = re.compile(f"^([^{VOWELS}])[eo](?=[^{VOWELS}][{VOWELS}])")


Tense = Literal["present", "imperative", "past", "perfect", "participle", "infinitive"]


class Ending(NamedTuple):
    """What follows a stem. An infinitive has the person of the colloquial past that is spelled like it."""

    spelling: str
    phones: str
    casual: str
    person: int
    plural: bool
    tense: Tense = "present"


class Form(NamedTuple):
    """A verb form. `casual` is how it is said in conversation, however it is spelled."""

    spelling: str
    phones: str
    casual: str
    verb: str
    """The spelling of the verb's formal past stem."""
    prefix: str
    """mi, nemi, be, na, or nothing."""
    ending: Ending
    needs_preverb: bool = False

    @property
    def finite(self) -> bool:
        """Whether the form is neither a participle nor an infinitive."""
        return self.ending.tense not in ("participle", "infinitive")


_PERSONS = (
    Ending("م", "am", "am", 1, False),
    Ending("ی", "i", "i", 2, False),
    Ending("یم", "im", "im", 1, True),
    Ending("ید", "id", "in", 2, True),
    Ending("ند", "and", "an", 3, True),
    Ending("ین", "in", "in", 2, True),
)
_NO_ENDING = Ending("", "", "", 3, False)
_CASUAL_THEY = Ending("ن", "an", "an", 3, True)
_PRESENT = (*_PERSONS, Ending("د", "ad", "e", 3, False), Ending("ه", "e", "e", 3, False), _CASUAL_THEY)
_CONTRACTED = (
    Ending("م", "m", "m", 1, False),
    Ending("ی", "y", "y", 2, False),
    Ending("د", "d", "d", 3, False),
    Ending("یم", "ym", "ym", 1, True),
    Ending("ید", "yd", "yn", 2, True),
    Ending("ین", "yn", "yn", 2, True),
    Ending("ن", "n", "n", 3, True),
)
_PERFECT = tuple(
    end._replace(spelling=f"ه{ZWNJ}ا{end.spelling}", phones=f"e?{end.phones}", tense="perfect")
    for end in _PERSONS
)
_PAST = (
    *(end._replace(tense="past") for end in (_NO_ENDING, *_PERSONS)),
    *_PERFECT,
    Ending("ه", "e", "e", 3, False, "participle"),
    _CASUAL_THEY._replace(tense="infinitive"),
)
IMPERATIVE = Ending("", "", "", 2, False, "imperative")


@cache
def forms_by_spelling() -> dict[str, list[Form]]:
    """The forms that each spelling may stand for."""
    index: dict[str, list[Form]] = {}
    # Verbs that share a present stem (gozASt, gozArd) share its colloquial form too.
    colloquial = {verb.present: verb.colloquial_present for verb in verbs() if verb.colloquial_present}
    completed = (replace(verb, colloquial_present=colloquial.get(verb.present)) for verb in verbs())
    for form in chain(_existential(), *map(conjugate, completed)):
        index.setdefault(form.spelling, []).append(form)
    return index


@cache
def casual_by_phones() -> dict[str, str]:
    """The conversational phones of the forms that have other phones than their standard ones."""
    forms = (form for forms in forms_by_spelling().values() for form in forms if not form.needs_preverb)
    casual: dict[str, str] = {}
    for form in forms:
        if form.casual != form.phones:
            casual.setdefault(form.phones, form.casual)
            casual.setdefault(_deh(form.phones), form.casual)
    return casual


def conjugate(verb: Verb) -> Iterator[Form]:
    """The one-word forms of a verb, in standard and in colloquial spelling."""
    yield from _past_forms(verb.past, verb.colloquial_past)
    if verb.present:
        yield from _present_forms(verb.past.spelling, verb.present, verb.colloquial_present or verb.present)
    if verb.colloquial_present:
        yield from _present_forms(verb.past.spelling, verb.colloquial_present, verb.colloquial_present)


def _past_forms(stem: Stem, colloquial: Stem | None) -> Iterator[Form]:
    verb = stem.spelling
    for prefix in ("", "mi", "nemi", "na"):
        # A clipped stem (zASt for gozASt) stands only after a prefix.
        if colloquial and (prefix or colloquial.spelling[0] in (stem.spelling[0], "ا")):
            yield from _forms(verb, prefix, stem, colloquial, _PAST)
            yield from _forms(verb, prefix, colloquial, colloquial, _PAST)
        else:
            yield from _forms(verb, prefix, stem, stem, _PAST)


def _present_forms(verb: str, stem: Stem, casual: Stem) -> Iterator[Form]:
    has_vowel = any(phone in VOWELS for phone in stem.phones)
    # With the formal third person, the stem S would take over miSod.
    endings = _PRESENT if has_vowel else tuple(ending for ending in _PRESENT if ending.phones != "ad")
    for prefix in ("mi", "nemi", "be", "na"):
        if stem.phones != "xA":
            yield from _forms(verb, prefix, stem, casual, endings)
        if stem.phones in _CONTRACTING:
            yield from _forms(verb, prefix, stem, stem, _CONTRACTED)
    for form in _forms(verb, "", stem, casual, endings):
        # The future's xAham is never said as xAm.
        casually = form.phones if stem.phones == "xAh" else form.casual
        yield form._replace(casual=casually, needs_preverb=stem.phones not in _BARE_PRESENT)
    if has_vowel:
        imperative = Stem(stem.spelling, re.sub("av$", "o", _deh(stem.phones)))
        for prefix in ("be", "na"):
            yield from _forms(verb, prefix, imperative, imperative, (IMPERATIVE,))


def _existential() -> Iterator[Form]:
    for stem in (Stem("هست", "hast"), Stem("نیست", "nist")):
        yield from _forms("بود", "", stem, stem, (_NO_ENDING, *_PERSONS, _CASUAL_THEY))


def _deh(phones: str) -> str:
    """The present stem of dAdan is both dah and deh."""
    return phones.replace("dah", "deh")


def _forms(verb: str, prefix: str, stem: Stem, casual: Stem, endings: tuple[Ending, ...]) -> Iterator[Form]:
    head = _prefixed(prefix, stem.phones)
    casual_head = _prefixed(prefix, _WEAK_VOWEL.sub(r"\1", casual.phones) if prefix else casual.phones)
    spellings = _prefixed_spellings(prefix, stem)
    for ending in endings:
        written, said, casually = ending.spelling, ending.phones, ending.casual
        if stem.ends_in_vowel and said and said[0] in VOWELS:
            if written == "ه":
                continue
            written, said = "ی" + written, "y" + said
        if casual.ends_in_vowel and casually and casually[0] in VOWELS:
            casually = _after_vowel(casual, ending)
        for spelling in spellings:
            yield Form(spelling + written, head + said, casual_head + casually, verb, prefix, ending)


def _after_vowel(stem: Stem, ending: Ending) -> str:
    if ending.phones == "ad":
        return "d" if stem.phones in _CONTRACTING else "yad"
    if stem.phones in _CONTRACTING:
        return ending.casual.replace("a", "").replace("i", "y")
    return "y" + ending.casual


def _prefixed(prefix: str, stem: str) -> str:
    if prefix in ("be", "na") and stem[0] in VOWELS and stem[0] != "i":
        return ("biy" if prefix == "be" else "nay") + stem
    if prefix == "be" and re.fullmatch("kon|xor|ro|do|koS|xoSk", stem):
        return "bo" + stem
    return join(prefix, stem)


def _prefixed_spellings(prefix: str, stem: Stem) -> list[str]:
    if not prefix:
        return [stem.spelling]
    letters = {"mi": "می", "nemi": "نمی", "be": "ب", "na": "ن"}[prefix]
    first, rest = stem.spelling[0], stem.spelling[1:]
    if prefix.endswith("mi"):
        # The alef of a vowel is dropped or loses its madda in میفتد and میاد.
        run_on = {"آ": ["ا" + rest], "ا": [rest]}.get(first, [])
        return [letters + gap + body for gap in (ZWNJ, "") for body in (stem.spelling, *run_on)]
    if stem.phones[0] not in VOWELS or stem.phones[0] == "i":
        return [letters + stem.spelling]
    return [letters + "یا" + rest, *([] if first == "آ" else [letters + "ی" + rest])]
