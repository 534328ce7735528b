"""The near misses of a Persian grammar: the opposites of its verbs, other numbers, and a «نه»."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from nevisa_fst.lexicon import Lexicon, Pronunciation
from nevisa_fst.lexicon.rivals import Rivals
from nevisa_fst.persian.conjugation import PREVERBS, Form, forms_by_spelling
from nevisa_fst.persian.core import core_lexicon
from nevisa_fst.persian.phonology import ZWNJ
from nevisa_fst.persian.tables import rows
from nevisa_fst.persian.text.number_words import CARDINAL_SPELLINGS, ORDINAL_SPELLINGS, WORDS

Pronounce = Callable[[Iterable[str]], Lexicon]

_CARDINALS = (*WORDS.values(), "نیم")
_COLLOQUIAL = tuple(it for _, *others in CARDINAL_SPELLINGS.values() for it in others)
_ORDINALS = ("اول", *(spellings[0] for value, spellings in ORDINAL_SPELLINGS.items() if 0 < value <= 100))
_NINE_OR_NO = "نه"

_OTHER_PREFIXES = {"": ("na",), "be": ("na",), "mi": ("nemi",), "nemi": ("mi",), "na": ("", "be")}
_PERSONS = ("", "م", "ی", "یم", "ید", "ین", "ند", "ن", "ش")
_IRREGULAR = (
    *((f"هست{person}", f"نیست{person}") for person in _PERSONS),
    *[("است", "نیست"), ("ست", "نیست"), ("ه", "نیست"), ("ام", "نیستم"), ("اند", "نیستند"), ("ایم", "نیستیم")],
    *[("اید", "نیستید"), ("باید", "نباید"), ("بایست", "نبایست"), ("می‌توان", "نمی‌توان"), ("بتوان", "نتوان")],
    *[("باش", "نباش"), ("کن", "نکن"), ("شو", "نشو"), ("دار", "ندار"), ("گرد", "نگرد"), ("ده", "نده")],
)
_OBJECTS = ("", "ش", "م", "ت", "شون", "شان", "تون", "تان", "مون", "مان")  # Clitics after a verb.
_PROGRESSIVE = re.compile(f"(ن?)(می{ZWNJ}.+)")
_COPULA = re.compile(f"(.{{2,}}?){ZWNJ}?(?:ه|ست)")
_SHORTEST_HOST = 3  # Of a clitic. A shorter verb is too often the beginning of a noun.


def rivals(words: Sequence[str], pronounce: Pronounce) -> Rivals:
    """For a grammar with these words."""
    opposite = {word: dict.fromkeys(opposites(word)) for word in words}
    numbers = [*_CARDINALS, *_COLLOQUIAL] if set(words) & {*_CARDINALS, *_COLLOQUIAL, *_ORDINALS} else []
    numbers = [word for word in numbers if word in _CARDINALS or word in words]
    numbers += _ORDINALS if set(words) & {*_ORDINALS} else []
    return Rivals(
        {word: found for word, own in opposite.items() if own and (found := pronounce(own))},
        numbers=pronounce(numbers) | (_spoken({_NINE_OR_NO: "noh"}) if numbers else {}),
        conjunctions=_spoken({"و": "o vo yo va"}) if numbers else {},
        denials=_spoken({_NINE_OR_NO: "na", "نخیر": "naxeyr"}),
        asides=_spoken({row[0]: row[1] for row in rows("asides.tsv")}),
    )


def opposites(word: str) -> Iterator[str]:
    """The negations of a word that may be a verb or end in a copula, or the reverse of a negative one."""
    if word in _CARDINALS or word in _COLLOQUIAL or word in _ORDINALS:
        return
    if found := list(_of_verb(word)):
        yield from found
    elif match := _PROGRESSIVE.fullmatch(word):  # A verb that the table lacks.
        yield match[2] if match[1] else f"ن{word}"
    elif word not in core_lexicon() and (match := _COPULA.fullmatch(word)):
        yield f"{match[1]} نیست"


def _of_verb(word: str) -> Iterator[str]:
    for preverb in ("", *PREVERBS):
        for clitic in _OBJECTS if word.startswith(preverb) else ():
            verb = word.removeprefix(preverb).removeprefix(ZWNJ).removesuffix(clitic)
            fits = word.endswith(clitic) and (len(verb) >= _SHORTEST_HOST or not clitic or verb == "کن")
            if fits and (found := [preverb + other + clitic for other in _of_form(verb, bool(preverb))]):
                yield from found
                return


def _of_form(spelling: str, after_preverb: bool) -> Iterator[str]:
    for pair in _IRREGULAR:
        if spelling in pair and not (after_preverb and pair[1].startswith("نیست")):
            yield pair[1 - pair.index(spelling)]
    for form in forms_by_spelling().get(spelling, ()):
        if (after_preverb or not form.needs_preverb) and not spelling.startswith(("هست", "نیست")):
            for prefix in _OTHER_PREFIXES[form.prefix]:
                others = _paradigms().get(_cell(form._replace(prefix=prefix)), {})
                yield from (it.spelling for it in others.values() if after_preverb or not it.needs_preverb)


def _cell(form: Form) -> tuple[object, ...]:
    return form.verb, form.prefix, form.ending.person, form.ending.plural, form.ending.tense


@cache
def _paradigms() -> dict[tuple[object, ...], dict[str, Form]]:
    """The formal and colloquial forms of each verb, prefix, person and tense: one spelling for each sound."""
    cells: dict[tuple[object, ...], dict[str, Form]] = {}
    for spelling, forms in forms_by_spelling().items():
        for form in () if spelling.startswith(("هست", "نیست")) else forms:
            cells.setdefault(_cell(form), {}).setdefault(form.phones, form)
    return cells


def _spoken(phrases: dict[str, str]) -> Lexicon:
    return {
        phrase: tuple(Pronunciation(tuple(phones)) for phones in variants.split())
        for phrase, variants in phrases.items()
    }
