"""Recognising verb forms, so that میروند is known to have a prefix and میدان is not."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from nevisa_fst.persian.verbs import verbs

_OBJECTS = ("", "م", "ت", "ش", "مان", "تان", "شان", "مون", "تون", "شون")
_PERSONS = ("م", "ی", "یم", "ید", "ند", "ین", "ن")
_LONGEST_STEM = 12
_IMPERSONAL = ("توان", "باید", "شاید")


def _with_objects(endings: Iterable[str]) -> frozenset[str]:
    return frozenset(ending + clitic for ending in endings for clitic in _OBJECTS)


_PAST = _with_objects(["", *_PERSONS]) | {"ه"}
_PRESENT = _with_objects(["د", *_PERSONS]) | {"ه", "تش", "تت", "تم", "تشون"}
_PRESENT_WITH_GLIDE = frozenset("ی" + ending for ending in _PRESENT)


def takes_imperfective_prefix(form: str) -> bool:
    """Whether `form` is a verb as it stands after می, formal or colloquial: روند, رفتم, دونمش."""
    endings = _endings_by_stem()
    splits = ((form[:n], form[n:]) for n in range(1, min(len(form), _LONGEST_STEM) + 1))
    return form in _IMPERSONAL or any(
        rest in allowed for stem, rest in splits for allowed in endings.get(stem, ())
    )


def is_participle(form: str) -> bool:
    """Whether `form` is a past participle, such as رفته, نرفته or میرفته."""
    return form in _participles()


@cache
def _endings_by_stem() -> dict[str, list[frozenset[str]]]:
    endings = defaultdict(list)
    for verb in verbs():
        for past in filter(None, (verb.past, verb.colloquial_past)):
            endings[past.spelling].append(_PAST)
        if present := verb.present:
            endings[present.spelling].append(_PRESENT_WITH_GLIDE if present.ends_in_vowel else _PRESENT)
        if colloquial := verb.colloquial_present:
            endings[colloquial.spelling].append(_PRESENT)
    return dict(endings)


@cache
def _participles() -> frozenset[str]:
    return frozenset(
        f"{prefix}{verb.past.spelling}ه" for verb in verbs() for prefix in ("", "ن", "می", "نمی")
    )
