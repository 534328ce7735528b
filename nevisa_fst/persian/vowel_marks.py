"""Reading a word by the vowel marks that were typed on it. Where it has none, another reading fills in."""

import re
import unicodedata
from collections.abc import Iterator

from rapidfuzz.distance import Levenshtein

from nevisa_fst.persian.phonology import VOWELS, ZWNJ, is_well_formed
from nevisa_fst.persian.text.characters import LETTERS, fold

_SHORT = {"\u064e": "a", "\u0650": "e", "\u064f": "o", "\u0652": ""}  # Fatha, kasra, damma and sukun.
_SHADDA, _DAGGER_ALEF, _TANWIN = "\u0651", "\u0670", "\u064b"
_MARKS = "".join(_SHORT) + _SHADDA + _DAGGER_ALEF
_WORD = re.compile(f"[{LETTERS}{ZWNJ}\u0640\u064b-\u0655{_DAGGER_ALEF}]+")
_TELLING = re.compile(f"[{_MARKS}](?<!\u0650$)")  # A last kasra is the ezafe, which every noun may have.
_LETTER = re.compile(f"([{LETTERS}{ZWNJ}])([\u0640\u064b-\u0655{_DAGGER_ALEF}]*)")
_CONSONANTS = dict(
    zip("بپتثجچحخدذرزژسشصضطظعغفقکگلمنوهیءأؤئ", "bptsJChxdzrzZsSsztz?qfqkglmnvhy????", strict=True)
)
_BEAM, _LONGEST_WORD = 48, 32


def marked_words(text: str) -> Iterator[str]:
    """The words of raw text that have a mark which may change how they are read."""
    if re.search(f"[{_MARKS}]", text):
        words = _WORD.findall(unicodedata.normalize("NFKC", text))
        yield from (word for word in words if _TELLING.search(word) and len(word) <= 3 * _LONGEST_WORD)


def obeying(word: str, guess: str) -> str | None:
    """Of all that the letters and marks of `word` allow, the well-formed reading nearest to `guess`."""
    pairs = [
        (fold(letter)[:1] or ZWNJ, marks) for letter, marks in _LETTER.findall(word.removesuffix("\u0650"))
    ]
    beam = {""}
    for at, (letter, marks) in enumerate(pairs):
        following = pairs[at + 1] if at + 1 < len(pairs) else ("", "")
        opens = at == 0 or pairs[at - 1][0] == ZWNJ
        longer = {head + it for head in beam for it in _sounds(letter, marks, following, opens=opens)}
        possible = (it for it in longer if not it or is_well_formed(it) or is_well_formed(f"{it}a"))
        beam = set(sorted(possible, key=lambda it: (_prefix_distance(it, guess), it))[:_BEAM])
    whole = [it for it in beam if is_well_formed(it)]
    return min(whole, key=lambda it: (Levenshtein.distance(it, guess), len(it), it), default=None)


def _prefix_distance(phones: str, guess: str) -> int:
    return min(
        Levenshtein.distance(phones, guess[:end]) for end in range(max(0, len(phones) - 3), len(phones) + 3)
    )


def _sounds(letter: str, marks: str, following: tuple[str, str], *, opens: bool) -> list[str]:
    """What one letter may stand for, with the vowel after it."""
    typed = [vowel for mark, vowel in _SHORT.items() if mark in marks]
    vowels = _with_next_letter(typed[0], following) if typed else ["", "a", "e", "o"]
    if letter == ZWNJ:
        return [""]
    if _DAGGER_ALEF in marks:
        return ["A"] if letter in "یاو" else [_CONSONANTS.get(letter, "") * (1 + (_SHADDA in marks)) + "A"]
    if letter == "آ":
        return ["A", "?A"]
    if letter == "ا":
        if _TANWIN in marks:
            return ["an"]
        return [*vowels, *(f"?{it}" for it in vowels if it)] if typed else ["A", *vowels * opens]
    consonant = _CONSONANTS.get(letter, "")
    onsets = (
        [consonant * 2] if _SHADDA in marks and following[0] else [consonant, *[consonant * 2] * (not marks)]
    )
    onsets += [""] * (opens and consonant == "?") + [f"i{it}" for it in onsets if letter == "ی"]
    sounds = [onset + vowel for onset in onsets for vowel in vowels]
    if not (any(typed) or _SHADDA in marks):
        sounds += {"و": ["u", "o", ""], "ی": ["i", *["A"] * (not following[0])]}.get(letter, [])
        sounds += ["e", ""] * (letter == "ه" and following[0] in ("", ZWNJ))
    return [it for it in sounds if not (it[:1] == "?" and opens and it[1:2] not in VOWELS)]


def _with_next_letter(vowel: str, following: tuple[str, str]) -> list[str]:
    """Arabic spelling also marks the letter before a long vowel, and writes ay and aw for ey and ow."""
    letter, marks = following
    if any(mark in marks for mark, own in _SHORT.items() if own):
        return [vowel]
    others = {("a", "ا"): [""], ("e", "ی"): [""], ("o", "و"): [""], ("a", "ی"): ["e"], ("a", "و"): ["o"]}
    return [vowel, *others.get((vowel, letter), [])]
