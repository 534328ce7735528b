"""Normalised words to weighted pronunciations."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from nevisa_fst.lexicon import Lexicon, Pronunciation
from nevisa_fst.persian.colloquial import spoken
from nevisa_fst.persian.core import core_lexicon
from nevisa_fst.persian.diphthong import with_diphthong
from nevisa_fst.persian.latin import marked_readings, read_latin
from nevisa_fst.persian.morphology import Analyser, Reading
from nevisa_fst.persian.names import name_lexicon
from nevisa_fst.persian.phonology import Readings, citation_form, pooled, with_ezafe
from nevisa_fst.persian.vowel_marks import marked_words, obeying

# A standard spelling mostly stands for the standard form, since colloquial speech has spellings of its own.
_CASUAL_SHARE = 0.25
_WRITTEN_EZAFE = 0.95
_NAMES_EZAFE = 0.12  # At least. A given name takes it before a family name.
_LEAST_WEIGHT = 0.045
_MOST_VARIANTS = 6
_LATIN = re.compile("[a-z\u00e0-\u024f]")


def pronounce(words: Sequence[str], analyser: Analyser) -> Lexicon:
    """The variants of each word that can be read: the citation form, then the others by weight."""
    return {word: variants for word in words if (variants := _variants(word, analyser))}


def pronounce_with_diphthong(words: Sequence[str], analyser: Analyser) -> Lexicon:
    """As `pronounce`, with ow as one phone."""

    def readings(word: str) -> list[str]:
        return marked_readings(word) if _is_latin(word) else [each.phones for each in analyser.read(word)]

    return {word: with_diphthong(own, readings(word)) for word, own in pronounce(words, analyser).items()}


def pronounce_marked(text: str, normalize: Callable[[str], str], analyser: Analyser) -> Lexicon:
    """The words of raw text whose vowel marks rule out some of their usual readings, or all."""
    found: Lexicon = {}
    for marked in marked_words(text):
        usual = analyser.read(word := normalize(marked))
        obeyed = [obeying(marked, citation_form(it.phones)) for it in usual]
        allowed = [it for it, phones in zip(usual, obeyed, strict=True) if phones == citation_form(it.phones)]
        if len(allowed) < len(usual) and (
            readings := allowed or [Reading(it, 1.0) for it in obeyed[:1] if it]
        ):
            found[word] = (*found.get(word, ()), *_pruned(_read_persian(word, readings, analyser)))
    return found


def _is_latin(word: str) -> bool:
    return bool(_LATIN.search(word)) and word not in core_lexicon() and word not in name_lexicon()


@lru_cache(maxsize=1 << 15)  # A program that fills lists compiles the same grammar again and again.
def _variants(word: str, analyser: Analyser) -> tuple[Pronunciation, ...]:
    return _pruned(
        read_latin(word) if _is_latin(word) else _read_persian(word, analyser.read(word), analyser)
    )


def _read_persian(word: str, readings: Sequence[Reading], analyser: Analyser) -> Readings:
    standard = [form for reading in readings for form in _linked(word, reading, analyser)]
    variants = pooled(
        (variant, form.weight * share)
        for form in standard
        for variant, share in spoken(form.phones, _CASUAL_SHARE, form.casual_verb).items()
    )
    if not variants:
        return {}
    # The citation form is made as likely as any other, so that it comes first.
    citation = citation_form(standard[0].phones)
    return pooled(({citation: 0.0} | variants | {citation: max(variants.values())}).items())


def _linked(word: str, reading: Reading, analyser: Analyser) -> Iterator[Reading]:
    """A reading without ezafe and with it, the citation form first."""
    is_listed = word in core_lexicon() or word in analyser.names
    if not reading.takes_ezafe:
        yield reading
    elif word.endswith("ی") and reading.phones.endswith(("Ay", "uy", "oy")) and not is_listed:
        # After a vowel ezafe is written, as this yeh.
        yield Reading(with_ezafe(reading.phones[:-1]), reading.weight * _WRITTEN_EZAFE)
        yield reading._replace(weight=reading.weight * (1 - _WRITTEN_EZAFE))
    elif word.endswith(("ا", "و")) and reading.phones.endswith(("A", "u")):
        yield reading  # Its ezafe would have been written.
    else:
        share = max(analyser.learned.ezafe.probability(word), _NAMES_EZAFE * (word in analyser.names))
        yield reading._replace(weight=reading.weight * (1 - share))
        casual_verb = reading.casual_verb and with_ezafe(reading.casual_verb)
        yield Reading(with_ezafe(reading.phones), reading.weight * share, casual_verb=casual_verb)


def _pruned(variants: Readings) -> tuple[Pronunciation, ...]:
    likeliest = list(variants.items())[:_MOST_VARIANTS]
    kept = pooled(item for rank, item in enumerate(likeliest) if rank == 0 or item[1] >= _LEAST_WEIGHT)
    return tuple(Pronunciation(tuple(phones), weight) for phones, weight in kept.items())
