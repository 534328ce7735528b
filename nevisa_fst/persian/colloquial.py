"""From a standard reading to what Tehrani speakers say. The rules see phones alone, whatever the script."""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from nevisa_fst.persian.phonology import VOWELS, Readings, plain, pooled
from nevisa_fst.persian.tables import rows


class Register(IntEnum):
    """A manner of speaking, and its column among the shares of a rule."""

    CAREFUL = 0
    CASUAL = 1


class _Rule(NamedTuple):
    pattern: re.Pattern[str]
    replacement: str
    shares: tuple[float, float]


def _rule(pattern: str, replacement: str, careful: float, casual: float) -> _Rule:
    pattern = pattern.replace("V", f"[{VOWELS}]").replace("K", f"[^{VOWELS}-]")
    return _Rule(re.compile(pattern), replacement, (careful, casual))


_CASUAL_VERB = (0.0, 0.9)

# In order of application. V is a vowel and K a consonant.
_RULES = (
    _rule(r"-(y?e?[mtS])An\b", r"-\1un", 0.03, 0.95),  # ketAb-eSAn, ketAb-eSun
    _rule(r"(?<=[Aouw])-y[ae]([mtS](un)?)$", r"-\1", 0, 0.9),  # pA-yaS, pA-S
    _rule(r"e-\?a([mtS])$", r"a-\1", 0, 0.9),  # xAne-?aS, xAna-S
    _rule(r"(?<=i)-ya([mtS])$", r"-\1", 0, 0.85),  # sandali-yaS, sandali-S
    _rule(r"(?<=K)-a([tS])$", r"-e\1", 0.1, 0.95),  # ketAb-aS, ketAb-eS
    _rule(r"(?<=K)-hA", "-A", 0.03, 0.85),  # ketAb-hA, ketAb-A
    _rule(r"(?<=i)-hA", "-yA", 0, 0.6),  # golAbi-hA, golAbi-yA
    _rule(r"(?<=K)-ast$", "-e", 0, 0.5),  # sard-ast, sard-e
    _rule(r"(?<=[sSfx])t$|(?<=[nz])d$", "", 0.08, 0.5),  # dast, das
    _rule(r"(?<=V)\?(?!-?V)|(?<=K)\?", "", 0.35, 0.8),  # ba?d, bad
    _rule(r"w(?=-?V)", "v", 1, 1),  # now-e, nov-e
    _rule(r"w", "v", 0.14, 0.08),  # What is left of w is silent.
)
_ANY_RULE = re.compile("|".join(rule.pattern.pattern for rule in _RULES))


def spoken(phones: str, casual_share: float, casual_verb: str | None = None) -> Readings:
    """The variants of a standard reading, in speech of which `casual_share` is conversational.

    A speaker keeps to one register throughout a word, so forms that mix the two are rare. `casual_verb` is
    the conversational form if the word is a verb.
    """
    if casual_verb is None and not _ANY_RULE.search(phones) and not _is_listed(phones):
        return {plain(phones): 1.0}
    shares = {Register.CAREFUL: 1 - casual_share, Register.CASUAL: casual_share}
    return pooled(
        (plain(variant), share * weight)
        for register, share in shares.items()
        for variant, weight in _in_register(phones, register, casual_verb)
    )


def has_colloquial_form(stem: str) -> bool:
    """Whether the table lists another way to say this stem before suffixes."""
    return stem in _words()


def _is_listed(phones: str) -> bool:
    return plain(phones) + "$" in _words() or plain(phones.partition("-")[0]) in _words()


def _in_register(phones: str, register: Register, casual_verb: str | None) -> list[tuple[str, float]]:
    if casual_verb is None:
        variants = list(_word_variants(phones, register))
    else:
        variants = [(phones, 1 - _CASUAL_VERB[register]), (casual_verb, _CASUAL_VERB[register])]
    for pattern, replacement, shares in _RULES:
        if share := shares[register]:
            for index, (variant, weight) in enumerate(tuple(variants)):
                if weight and pattern.search(variant):
                    variants[index] = (variant, weight * (1 - share))
                    variants.append((pattern.sub(replacement, variant), weight * share))
    return variants


def _word_variants(phones: str, register: Register) -> Iterator[tuple[str, float]]:
    stem, hyphen, suffixes = phones.partition("-")
    entries = _words().get(plain(phones) + "$")
    if entries:
        hyphen = suffixes = ""
    else:
        entries = _words().get(plain(stem), [])
    yield phones, 1 - sum(shares[register] for _, shares in entries)
    for colloquial, shares in entries:
        # A stem that has lost its last consonant would run into the vowel of a suffix.
        meets_vowel = suffixes[:1] in tuple(VOWELS) and colloquial[-1] in VOWELS
        yield phones if meets_vowel else colloquial + hyphen + suffixes, shares[register]


@cache
def _words() -> dict[str, list[tuple[str, tuple[float, float]]]]:
    words: dict[str, list[tuple[str, tuple[float, float]]]] = {}
    for standard, colloquial, careful, casual in rows("colloquial.tsv"):
        words.setdefault(standard, []).append((colloquial, (float(careful), float(casual))))
    return words
