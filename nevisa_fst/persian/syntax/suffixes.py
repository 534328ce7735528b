"""The categories of nouns and adjectives with suffixes and clitics."""

import re
from collections.abc import Iterator

from nevisa_fst.persian.phonology import ZWNJ
from nevisa_fst.persian.syntax.category import (
    ACCUSATIVE,
    ADJECTIVE,
    ADVERB,
    NOUN,
    Category,
    Reading,
    is_nominal,
    predicate,
)
from nevisa_fst.persian.syntax.guessing import PLURAL, UNINFLECTED, guessed_readings, is_surely, probability
from nevisa_fst.persian.syntax.tables import listed_words, marked

_POSSESSIVE = "[متش](?:[او]ن)?"
# The normaliser puts a half-space before these suffixes, unless the letter before them does not join.
_JOINT = f"(?:{ZWNJ}|(?<=[ادذرزژو]))"
_PLURAL = re.compile(f"(..+?){_JOINT}ها(|ی|یی|ی?{_POSSESSIVE}(?:و|رو)?|رو|(?:یی)?ست|یند|ییم|یید)")
_SUPERLATIVE = re.compile(f"..+{_JOINT}ترین({_POSSESSIVE})?")
_COMPARATIVE = re.compile(f"(..+?)({_JOINT})تر")
_ANIMATE_OR_ARABIC_PLURALS = (("ان", ""), ("یان", ""), ("گان", "ه"), ("ات", ""), ("ات", "ه"), ("ات", "ت"))

_POSSESSIVES = ("م", "ت", "ش", "مان", "تان", "شان", "مون", "تون", "شون")
_COPULAS = {
    "م": (1, False),
    "ی": (2, False),
    "ه": (3, False),
    "یم": (1, True),
    "ید": (2, True),
    "ین": (2, True),
    "ند": (3, True),
    "ن": (3, True),
}
_DETACHED_COPULA = re.compile(f"(.+){ZWNJ}(?:ا(یم|ید|ند)|ا?ست)")
_UNLIKELY_COST = 1.5
_PREPOSITION = Category.parse("P[SUBCAT=np]")


def unmistakable_readings(word: str) -> list[Reading]:
    """The readings of a word whose suffix shows what it is, whatever its stem."""
    if match := _DETACHED_COPULA.fullmatch(word):
        return [(predicate(*_COPULAS[match[2] or "ه"]), 0.0)]
    if match := _PLURAL.fullmatch(word):
        return _plural(match[1], match[2])
    if match := _SUPERLATIVE.fullmatch(word):
        return [(ADJECTIVE.having(DEG="sup", GEN="-" if match[1] else None), 0.0)]
    if _is_comparative(word):
        return [(ADJECTIVE.having(DEG="cmp"), 0.0), (ADVERB, _UNLIKELY_COST)]
    return []


def suffixed_readings(word: str) -> list[Reading]:
    """The readings of a word as a known stem with a suffix or a clitic."""
    return [
        *_other_plurals(word),
        *_with_yeh(word),
        *_possessed(word),
        *_accusative(word),
        *_predicates(word),
    ]


def _plural(stem: str, rest: str) -> list[Reading]:
    if rest.endswith("و"):
        return [(ACCUSATIVE, 0.0)]
    if rest.endswith("ست") or rest in ("یند", "ییم", "یید"):
        return [(predicate(*_COPULAS.get(rest[1:], (3, False))), 0.0)]
    nouns = [it for it, _ in _nominal(stem) if it.value("KIND") in ("time", "place")]
    return [(next(iter(nouns), NOUN).having(PLU="+", GEN="+" if rest == "ی" else "-"), 0.0)]


def _is_comparative(word: str) -> bool:
    match = _COMPARATIVE.fullmatch(word)
    return bool(match and (match[2] or any(it.name == "ADJ" for it, _ in listed_words().get(match[1], ()))))


def _nominal(stem: str) -> list[Reading]:
    """The readings of a stem as a noun or an adjective, if the tables know it."""
    if stem in listed_words():
        return [(it, cost) for it, cost in listed_words()[stem] if is_nominal(it) and cost <= 2]
    return [(ADJECTIVE.having(DEG="cmp"), 0.0)] if _is_comparative(stem) else list(_other_plurals(stem))


def _hosts(word: str, suffix: str) -> Iterator[str]:
    """What is left without a suffix, which may follow a glide or a half-space."""
    if not word.endswith(suffix):
        return
    host = word.removesuffix(suffix)
    if host.endswith(f"{ZWNJ}ا"):
        yield host[:-2]
    elif len(host) > 1:
        yield host.removesuffix(ZWNJ)
        if host.endswith(("ای", "وی")):
            yield host[:-1]


def _other_plurals(word: str) -> Iterator[Reading]:
    for suffix, lost in _ANIMATE_OR_ARABIC_PLURALS:
        stem = word.removesuffix(suffix) + lost
        is_listed = word.endswith(suffix) and any(is_nominal(it) for it, _ in listed_words().get(stem, ()))
        if is_listed and probability(word, *PLURAL) > 0.2:
            yield NOUN.having(PLU="+"), 0.0


def _with_yeh(word: str) -> Iterator[Reading]:
    """The ezafe, the indefinite, or the suffix that makes an adjective of a noun."""
    if not word.endswith("ی"):
        return
    for host in _hosts(word, "ی"):
        suffix = word.removeprefix(host)
        if suffix == f"{ZWNJ}ی" or (suffix == "ی" and host.endswith("ا") and len(host) > 2):
            ezafe: str | None = "+"
        else:
            ezafe = None if suffix == "ی" else "-"
        readings = _nominal(host)
        if not readings and suffix.startswith(ZWNJ):
            readings = [(it, cost) for it, cost in guessed_readings(host) if is_nominal(it)]
        for category, cost in readings:
            if category.name == "N" and ezafe != "+":
                yield ADJECTIVE, cost + (0.0 if probability(word, "ADJ") > 0.5 else _UNLIKELY_COST)
            # With a suffix a title is an ordinary noun.
            if category.value("KIND") == "title":
                yield category.having(GEN=ezafe, KIND="plain"), cost
            elif category.value("KIND") == "name" and ezafe != "+":
                yield NOUN, cost + _UNLIKELY_COST
            else:
                yield category.having(GEN=ezafe), cost


def _possessed(word: str) -> Iterator[Reading]:
    for clitic in _POSSESSIVES:
        for host in _hosts(word, clitic):
            cost = _UNLIKELY_COST if ZWNJ not in word and is_surely(word, *UNINFLECTED) else 0.0
            for category, extra in _nominal(host):
                if category.name == "ADJ":
                    yield category.having(GEN="-"), cost + extra + _UNLIKELY_COST
                else:
                    kind = "place" if category.value("KIND") == "place" else "plain"
                    yield category.having(GEN="-", KIND=kind), cost + extra
            for category, extra in listed_words().get(host, ()):
                if category == _PREPOSITION and len(host) > 2 and not cost:
                    yield category.having(SUBCAT="none"), extra


def _accusative(word: str) -> Iterator[Reading]:
    for clitic in ("و", "رو"):
        for host in _hosts(word, clitic):
            is_plain = host in listed_words() and word not in listed_words()
            if (_nominal(host) or any(_possessed(host))) and (is_plain or not is_surely(word, *UNINFLECTED)):
                yield ACCUSATIVE, 0.0


def _predicates(word: str) -> Iterator[Reading]:
    host = word.removesuffix("ست")
    if word.endswith(("است", "وست", "یست")) and _can_be_predicate(host) and not is_surely(word, *UNINFLECTED):
        yield predicate(3, False), 0.0
    for clitic, agreement in _COPULAS.items():
        for host in _hosts(word, clitic):
            if _takes_copula(word, host, clitic):
                yield predicate(*agreement), _UNLIKELY_COST if clitic in ("ی", "ین") else 0.0


def _can_be_predicate(host: str) -> bool:
    names = {category.name for category, _ in listed_words().get(host, ())}
    return bool(names & {"N", "ADJ", "ADV"} or _nominal(host) or any(_possessed(host)))


def _takes_copula(word: str, host: str, clitic: str) -> bool:
    if word == host + clitic and host.endswith("ا") and clitic in ("ی", "ه"):
        return False
    if host in marked("predicative"):
        return True
    if clitic in ("ی", "ین") or is_surely(word, *UNINFLECTED):
        return False
    readings = _nominal(host)
    if any(it.name == "ADJ" for it, _ in readings) or (
        not readings and len(host) > 3 and is_surely(host, "ADJ")
    ):
        return True
    # After a noun the other persons are nearly always something else: پدرم is "my father".
    return clitic in ("ه", "ند") and _can_be_predicate(host)
