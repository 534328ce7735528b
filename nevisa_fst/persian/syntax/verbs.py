"""The categories of verb forms. A spelling that is more likely some other word gets none."""

import re
from collections.abc import Iterator
from functools import cache

from nevisa_fst.persian.conjugation import IMPERATIVE, PREVERBS, Form, forms_by_spelling
from nevisa_fst.persian.phonology import ZWNJ
from nevisa_fst.persian.syntax.category import ADJECTIVE, NOUN, Category, Reading, sign
from nevisa_fst.persian.syntax.guessing import VERBAL, probability
from nevisa_fst.persian.syntax.tables import listed_words, marked, subcategories
from nevisa_fst.persian.verbs import verbs

_RARE_SUBCAT = "intr|trans"
_RARE_COST = 2.0
_PARTICIPLE_AS_ADJECTIVE_COST = 2.0
_INFINITIVE_AS_PAST_COST = 2.5
_OBJECT_COST = 1.0
_HOMOGRAPH_COST = 2.5
# The least probability of being a verb that the tagger must give a form, by how easily it is mistaken.
_DOUBTFUL, _SUSPECT = 0.03, 0.3

_BARE_IMPERATIVES = {"کن": "کرد", "باش": "بود", "شو": "شد", "دار": "داشت", "ده": "داد", "گیر": "گرفت"}
_LIGHT_VERBS = frozenset(["کرد", "شد", "بود", "داشت", "داد", "خواست", "گفت", "رفت", "آمد", "زد"])
_OBJECTS = ("ش", "ت", "م", "شان", "تان", "مان", "شون", "تون", "مون", "اش")
_THIRD_PERFECT = re.compile(f"(.+ه){ZWNJ}ا?ست")


def verb_readings(word: str, *, certain: bool = False) -> list[Reading]:
    """The readings of a word as a verb form. The tagger is not asked about one that is `certain`."""
    forms = [found for found in _forms(word) if certain or _is_credible(word, *found)]
    if not forms:
        return list(_with_clitic(word))
    best = min(_rank(*found) for found in forms)
    return [
        (category, cost + (_HOMOGRAPH_COST if _rank(*found) > best else 0.0))
        for found in forms
        if best[0] or _is_common(*found)
        for category, cost in _readings(*found)
    ]


def _is_common(form: Form, preverb: str) -> bool:
    if preverb and not form.spelling.startswith(("خواه", "نخواه")):
        return preverb + form.verb in marked("preverbed")
    return form.verb in subcategories()


def _rank(form: Form, preverb: str) -> tuple[bool, ...]:
    """Of the forms with one spelling, the likeliest sorts first."""
    contracted = form.ending.phones == "yd"
    return not _is_common(form, preverb), form.verb not in _LIGHT_VERBS, form.prefix == "na", contracted


def _forms(word: str) -> Iterator[tuple[Form, str]]:
    """Each form that a word may be, and its preverb if it has one."""
    yield from ((form, "") for form in forms_by_spelling().get(word, ()))
    if verb := _BARE_IMPERATIVES.get(word):
        yield Form(word, "", "", verb, "", IMPERATIVE), ""
    for preverb in PREVERBS:
        if word.startswith(preverb):
            rest = word.removeprefix(preverb).removeprefix(ZWNJ)
            yield from ((form, preverb) for form in forms_by_spelling().get(rest, ()))
            for verb in _by_present_stem().get(rest, ()):
                yield Form(rest, "", "", verb, "", IMPERATIVE), preverb


@cache
def _by_present_stem() -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for verb in verbs():
        if verb.present and verb.past.spelling in subcategories():
            index.setdefault(verb.present.spelling, []).append(verb.past.spelling)
    return index


def _is_credible(word: str, form: Form, preverb: str) -> bool:
    if form.ending.phones == "yd" and "آ" in word:  # The contracted می‌اید is not spelled as the formal می‌آید.
        return False
    if form.prefix.endswith("mi") and (ZWNJ in word or form.verb in _LIGHT_VERBS):
        return True
    tense, ending = form.ending.tense, form.ending.spelling
    present = tense in ("present", "imperative")
    bare = present and not form.prefix
    verbal = probability(word, *VERBAL, *(["N_INF"] if tense == "infinitive" else []))
    if not _is_common(form, preverb):
        if tense == "perfect":
            return not ending.endswith("ی") or verbal > _SUSPECT
        return not bare and verbal > (_SUSPECT if present or preverb else _DOUBTFUL)
    if preverb:
        return not (bare and ending in ("ی", "ه", "ن")) or verbal > _DOUBTFUL
    if form.needs_preverb:
        return ending in ("د", "ند") and verbal > _SUSPECT
    return form.verb in _LIGHT_VERBS or not present or verbal > _DOUBTFUL


def _readings(form: Form, preverb: str) -> Iterator[Reading]:
    common, ending = form.verb in subcategories(), form.ending
    cost = 0.0 if common else _RARE_COST
    category = Category("V").having(
        PER=str(ending.person),
        PLU=sign(ending.plural),
        NEG=sign(form.prefix in ("na", "nemi") or form.spelling.startswith("نیست")),
        SUBCAT=subcategories().get(form.verb, _RARE_SUBCAT),
    )
    imperfective = form.prefix.endswith("mi")
    match ending.tense:
        case "present":
            yield from ((it, cost + extra) for it, extra in _present_readings(category, form, preverb))
        case "imperative":
            yield category.having(FORM="imp"), cost
        case "perfect":
            yield category.having(FORM="pres"), cost
            if ending.spelling.endswith("ی") and not imperfective:  # Also the participle's indefinite.
                yield ADJECTIVE.having(GEN="-"), _PARTICIPLE_AS_ADJECTIVE_COST
        case "past":
            yield category.having(FORM="past" if imperfective or ending.spelling else "past|short"), cost
        case "participle":
            yield category.having(FORM="part"), cost
            if not imperfective:
                yield ADJECTIVE, _PARTICIPLE_AS_ADJECTIVE_COST
        case "infinitive":
            if not imperfective:
                yield NOUN, cost
            if imperfective or common:
                yield category.having(FORM="past"), cost if imperfective else _INFINITIVE_AS_PAST_COST


def _present_readings(category: Category, form: Form, preverb: str) -> Iterator[Reading]:
    subjunctive = category.having(
        FORM="subj|imp" if form.ending.person == 2 and form.ending.plural else "subj"
    )
    plain = form.prefix in ("", "na") and not preverb
    if (
        form.prefix.endswith("mi")
        or form.spelling.startswith(("هست", "نیست"))
        or (plain and form.verb == "داشت")
    ):
        yield category.having(FORM="pres"), 0.0
    elif plain and form.verb == "خواست" and "خواه" in form.spelling:
        yield category.having(FORM="pres", SUBCAT="future"), 0.0
        if form.prefix:
            yield subjunctive, _RARE_COST
    else:
        yield subjunctive, 0.0


def _with_clitic(word: str) -> Iterator[Reading]:
    """A participle with است, or a verb with its object."""
    if match := _THIRD_PERFECT.fullmatch(word):
        for category, cost in verb_readings(match[1], certain=True):
            if category.value("FORM") == "part":
                yield category.having(FORM="pres"), cost
        return
    for clitic in _OBJECTS:
        host = word.removesuffix(clitic).removesuffix(ZWNJ)
        if not word.endswith(clitic) or host in listed_words():
            continue
        for form, preverb in _forms(host):
            if _takes_object(word, form) and _is_credible(host, form, preverb):
                for category, cost in _readings(form, preverb):
                    if category.name == "N":
                        yield category.having(GEN="-"), cost
                    elif category.name == "V" and (
                        form.ending.tense != "infinitive" or form.prefix.endswith("mi")
                    ):
                        yield (
                            category.having(FORM=str(category.value("FORM")).removesuffix("|short")),
                            cost + _OBJECT_COST,
                        )


def _takes_object(word: str, form: Form) -> bool:
    if form.ending.tense == "infinitive" and form.verb in subcategories():
        return True
    if "trans" not in subcategories().get(form.verb, ""):
        return False
    unmistakable = form.prefix.endswith("mi") or (form.ending.tense == "past" and bool(form.ending.spelling))
    return unmistakable or probability(word, *VERBAL) > _DOUBTFUL
