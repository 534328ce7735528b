"""Affixes come attached, spaced or half-spaced (کتابها, کتاب ها, کتاب‌ها); all become half-spaced."""

import re

from nevisa_fst.persian.tables import word_list
from nevisa_fst.persian.text.characters import LETTERS, ZWNJ, attach
from nevisa_fst.persian.text.conjugation import is_participle, takes_imperfective_prefix

# No real word is longer. The limit keeps a chain of affixes from taking quadratic time.
_LONGEST_WORD = 40

_POSSESSIVE = "(?:[متش](?:ان|ون)?)"
_IMPERFECTIVE = "(?:بر|در|باز|فرا|فرو|وا|ور)?ن?می"
_PLURAL = f"ها(?:ی|یی|یی?ست|ست|یند|ییم|یید|ی{_POSSESSIVE}|{_POSSESSIVE}[وه]?|رو)?"
_SUPERLATIVE = f"ترین(?:{_POSSESSIVE}|ند)?"
_COMPARATIVE = f"تر(?:ی|ه|ند|یم|ید|ست|{_POSSESSIVE}|{_PLURAL})?"
_AFTER_VOWEL = "ا(?:م|ت|ش|یم|ید|ند)"

_SOLID_HOSTS = ("به", "بیش", "کم")

_PREFIXED = re.compile(f"({_IMPERFECTIVE})(.+)")
_ATTACHED_CLITIC = re.compile(f"(.+ه)({_AFTER_VOWEL}|ای|است|ی)")
_ATTACHED_PLURAL = re.compile(f"(..+?)({_PLURAL})")
_ATTACHED_SUPERLATIVE = re.compile(f"(..+)({_SUPERLATIVE})")
_ATTACHED_COMPARATIVE = re.compile(f"(..+)({_COMPARATIVE})")
# The stem میر, to die, itself looks prefixed: می‌میرند is not می‌می‌رند.
_DOUBLED_PREFIX = re.compile(f"^({_IMPERFECTIVE}{ZWNJ}می){ZWNJ}(?=ر)")
_SOLID_COMPARATIVE = re.compile(
    f"^({'|'.join(_SOLID_HOSTS)}){ZWNJ}(?=(?:{_COMPARATIVE}|{_SUPERLATIVE})(?:{ZWNJ}|$))"
)

_SPACED_PREFIX = re.compile(_IMPERFECTIVE)
# Of the comparative's clitics, تره, ترم and ترش are words, and so is هاست of the plural's.
_SPACED_SUFFIX = re.compile(f"(?!هاست){_PLURAL}|{_SUPERLATIVE}|تر(?:ی|ند|ها|های)?")
_SPACED_CLITIC = re.compile(_AFTER_VOWEL)
_PERSIAN = re.compile(f"[{LETTERS}]")


def mark_attached_affixes(word: str) -> str:
    """Put a ZWNJ between each part of `word` and the outermost affix that is attached to it."""
    marked = ZWNJ.join(map(_mark_affix, _without_false_prefix(word).split(ZWNJ)))
    return _SOLID_COMPARATIVE.sub(r"\1", _DOUBLED_PREFIX.sub(r"\1", marked))


def may_be_affix(word: str) -> bool:
    """Whether `word` looks like a prefix or a suffix that a space has parted from its host."""
    return bool(_SPACED_PREFIX.fullmatch(word)) or _may_be_suffix(word)


def belong_together(left: str, right: str) -> bool:
    """Whether two neighbouring words are a prefix and its verb, or a host and its suffix."""
    if len(left) + len(right) > _LONGEST_WORD or not (_PERSIAN.match(left) and _PERSIAN.match(right)):
        return False
    if _SPACED_PREFIX.fullmatch(left):
        return _is_verb(right)  # می alone is also wine and the month of May.
    if not _may_be_suffix(right) or left in word_list("particles"):
        return False
    if right.partition(ZWNJ)[0] == "تری":  # Also Terry, and the tri- of chemistry.
        return left in word_list("adjectives") or left in _SOLID_HOSTS
    if right in ("ی", "ای"):  # After anything but heh, ای is the vocative.
        return left.endswith("ه")
    return left.endswith(("ه", "ی")) if _SPACED_CLITIC.fullmatch(right) else True


def _may_be_suffix(word: str) -> bool:
    first = word.partition(ZWNJ)[0]
    return word in ("ی", "ای") or bool(_SPACED_SUFFIX.fullmatch(first) or _SPACED_CLITIC.fullmatch(word))


def _is_verb(word: str) -> bool:
    """Whether a word that already stands apart from می is its verb, allowing for a madda left out."""
    forms = (word.partition(ZWNJ)[0], word.replace(ZWNJ, ""), "آ" + word[1:] if word[0] == "ا" else "")
    return any(map(takes_imperfective_prefix, forms))


def _without_false_prefix(word: str) -> str:
    """Undo the work of editors that put a ZWNJ after every می: می‌زان, می‌له‌ها."""
    first, _, rest = word.partition(ZWNJ)
    if first == "می" and first + rest.partition(ZWNJ)[0] in word_list("unaffixed") and not _is_verb(rest):
        return first + rest
    return word


def _mark_affix(part: str) -> str:
    if len(part) > _LONGEST_WORD or part in word_list("unaffixed"):
        return part
    pieces = (
        _prefix_and_verb(part) or _host_and_clitic(part) or _host_and_plural(part) or _host_and_degree(part)
    )
    return attach(*pieces) if pieces else part


def _prefix_and_verb(part: str) -> tuple[str, str] | None:
    match = _PREFIXED.fullmatch(part)
    return (match[1], match[2]) if match and takes_imperfective_prefix(match[2]) else None


def _host_and_clitic(part: str) -> tuple[str, str] | None:
    if not (match := _ATTACHED_CLITIC.fullmatch(part)):
        return None
    host, clitic = match.groups()
    # A participle with ای, ات or اش is more often a plural: خریدهای, مردهاش.
    perfect = is_participle(host) and clitic in ("ام", "ایم", "اید", "اند", "است")
    return (host, clitic) if perfect or host in word_list("silent-heh") else None


def _host_and_plural(part: str) -> tuple[str, str] | None:
    match = _ATTACHED_PLURAL.fullmatch(part)
    return (match[1], match[2]) if match and match[1] + "ها" not in word_list("unaffixed") else None


def _host_and_degree(part: str) -> tuple[str, str] | None:
    # Few words end in ترین by chance, so those are listed. Many end in تر, so the adjectives are listed.
    if (match := _ATTACHED_SUPERLATIVE.fullmatch(part)) and match[1] + "ترین" not in word_list("unaffixed"):
        return match[1], match[2]
    if (match := _ATTACHED_COMPARATIVE.fullmatch(part)) and match[1] in word_list("adjectives"):
        return match[1], match[2]
    return None
