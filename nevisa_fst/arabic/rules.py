"""Letter-to-sound rules for one vowelled word. A letter with no mark is read as if it had a sukun."""

import re
from typing import NamedTuple

from nevisa_fst.arabic.phones import CLASSES, CONSONANT_OF, LONG, VOWELS
from nevisa_fst.lexicon import Pronunciation

_VOWEL_OF = {"\u064e": "a", "\u064f": "u", "\u0650": "i"}
_TANWIN_OF = {"\u064b": "a", "\u064c": "u", "\u064d": "i"}
_SHADDA, _SUKUN, _DAGGER_ALEF = "\u0651", "\u0652", "\u0670"
_LETTER = re.compile(f"([{''.join(CONSONANT_OF)}اآىةٱ])([\u064b-\u0652\u0670]*)")
_ALEFS = ("ا", "ٱ")
_PREFIX = re.compile("(?:[وف]a)?(?:بi|كa|لi)?")
# The long a that these words have, after so many letters, is seldom written.
_HIDDEN_ALEF = re.compile("(?:ه(?=(?:ذا|ذه|ذان|ذين|ؤلاء|كذا)$)|ذ(?=لكم?$)|ل(?=كن$)|[ال]لل?(?=هم?$))")
_OTHER_WEIGHT = 0.5

Phones = tuple[str, ...]


class Letter(NamedTuple):
    base: str
    vowel: str = ""
    tanwin: bool = False
    doubled: bool = False
    closed: bool = False
    """It has a sukun."""
    dagger: bool = False

    @property
    def bare(self) -> bool:
        return not (self.vowel or self.doubled or self.dagger)


def is_vowelled(word: str) -> bool:
    return any(letter.vowel for letter in _letters(word))


def pronounce(word: str) -> tuple[Pronunciation, ...]:
    """The word as it is written, then as it is said after a word or before a pause.

    There is no reading if it holds anything but Arabic letters and their marks.
    """
    if not (letters := _letters(word)):
        return ()
    letters = _with_hidden_alef(letters)
    prefix, helping, stem = _opening(letters)
    onsets = [prefix]
    if helping:  # Hamzat al-wasl: the vowel may have a hard onset, and is lost after another word.
        onsets = [(helping,), ("ʔ", helping), ()]
    weights: dict[Phones, float] = {}
    for later, ending in enumerate(_endings(stem)):
        for other, onset in enumerate(onsets):
            if phones := onset + _spoken(ending):
                weights.setdefault(phones, _OTHER_WEIGHT ** (bool(later) + bool(other)))
    return tuple(Pronunciation(*pair) for pair in sorted(weights.items(), key=lambda pair: -pair[1]))


def _letters(word: str) -> list[Letter]:
    if _LETTER.sub("", word):
        return []
    letters: list[Letter] = []
    for base, marks in _LETTER.findall(word):
        vowel = next(filter(None, map((_VOWEL_OF | _TANWIN_OF).get, marks)), "")
        tanwin = any(mark in _TANWIN_OF for mark in marks)
        if tanwin and base in "اى" and letters:  # It belongs to the letter before its seat.
            letters[-1] = letters[-1]._replace(vowel=vowel, tanwin=True)
            letters.append(Letter(base))
        else:
            letters.append(
                Letter(base, vowel, tanwin, _SHADDA in marks, _SUKUN in marks, _DAGGER_ALEF in marks)
            )
    return letters


def _with_hidden_alef(letters: list[Letter]) -> list[Letter]:
    bases = "".join(letter.base for letter in letters).replace("ٱ", "ا")
    for start in range(min(3, len(letters))):
        if _is_prefix(letters[:start]) and (found := _HIDDEN_ALEF.match(bases, start)):
            letter, after = letters[found.end() - 1], letters[found.end() :]
            # The name of God has a doubled lam, and lakunna is not lākinna.
            if (len(found[0]) == 1 or letter.doubled) and after[0][:2] != ("ك", "u"):
                return [*letters[: found.end() - 1], letter._replace(dagger=True), *after]
    return letters


def _is_prefix(letters: list[Letter]) -> bool:
    """Whether they are a conjunction, a preposition of one letter, both or neither."""
    return _PREFIX.fullmatch("".join(letter.base + letter.vowel for letter in letters)) is not None


def _opening(letters: list[Letter]) -> tuple[Phones, str, list[Letter]]:
    """The phones before any hamzat al-wasl, its vowel if it begins the word, and the letters after it."""
    for start in range(min(3, len(letters) - 1)):
        prefix, alef, rest = letters[:start], letters[start], letters[start + 1 :]
        if not _is_prefix(prefix):
            continue
        # After li- the article's alef is not written.
        if prefix and prefix[-1].base == alef.base == "ل" and alef.bare:
            return _spoken(prefix), "", _assimilated(letters[start:])
        if alef.base == "ٱ" or (alef.base == "ا" and (not prefix or _begins_with_cluster(rest))):
            article = rest[0].base == "ل" and alef.vowel in ("", "a")
            third = rest[1].vowel if len(rest) > 1 else ""
            vowel = alef.vowel or ("a" if article else "u" if third == "u" else "i")
            return _spoken(prefix), "" if prefix else vowel, _assimilated(rest) if article else rest
    return (), "", letters


def _begins_with_cluster(letters: list[Letter]) -> bool:
    """If so, an alef between a prefix and them is hamzat al-wasl, and otherwise a long a, as in wāḥid."""
    if len(letters) < 3:
        return False
    first, second = letters[:2]
    if first.base == "ل" and first.vowel == "i":
        return second.base in _ALEFS
    return first.closed or first.doubled or (first.bare and not second.bare)


def _assimilated(letters: list[Letter]) -> list[Letter]:
    """From the article's lam on. A sun letter takes its place, unless a sukun and no shadda say otherwise."""
    if len(letters) < 2 or not letters[0].bare:
        return letters
    if letters[1].base in _ALEFS:  # A second hamzat al-wasl leaves its vowel to the lam.
        return [Letter("ل", "i"), *letters[2:]]
    if CONSONANT_OF.get(letters[1].base) in CLASSES["sun"] and (letters[1].doubled or not letters[0].closed):
        return [letters[1]._replace(doubled=True), *letters[2:]]
    return letters


def _endings(letters: list[Letter]) -> list[list[Letter]]:
    """As written, and in pause: without a last short vowel or tanwin, and with -an as a long a."""
    if len(letters) < 2:
        return [letters]
    *body, last = letters
    if last.base == "ة":
        silent, breathed = [*body, Letter("ة")], [*body, Letter("ة"), Letter("ه")]
        construct = [*body, Letter("ة"), Letter("ت")]
        return [letters, silent, breathed] if last.vowel else [silent, breathed, construct]
    if last.base in "اى" and body[-1].tanwin:
        return [letters, [*body[:-1], body[-1]._replace(tanwin=False), last]]
    if last.tanwin and last.vowel == "a":
        return [letters, [*body, last._replace(tanwin=False, dagger=True)]]
    return [letters, [*body, last._replace(vowel="", tanwin=False)]]


def _spoken(letters: list[Letter]) -> Phones:
    phones: list[str] = []

    def lengthen(vowel: str) -> None:
        if phones[-1:] in ([vowel], [LONG[vowel]]):
            phones.pop()
        phones.append(LONG[vowel])

    for place, letter in enumerate(letters):
        before, base = phones[-1] if phones else "", letter.base
        after = letters[place + 1].base if place + 1 < len(letters) else ""
        if base in "اىٱ" and not (base == "ى" and letter.vowel):
            plural = before in ("uː", "w") and not after and letters[place - 1].bare
            if base == "ى" and before == "i":  # A yeh written without its dots.
                lengthen("i")
            elif not (base == "ٱ" or plural or letters[place - 1].tanwin or before == "i"):
                lengthen("a")
            continue
        if base == "آ":
            phones += ["ʔ", "aː"]
            continue
        if base in "وي" and letter.bare and before:
            vowel = "u" if base == "و" else "i"
            opens_syllable = after in ("ا", "ى", "ة") and not (base == "و" and place + 2 == len(letters))
            if before == vowel or (before not in VOWELS and not opens_syllable):
                lengthen(vowel)
                continue
        if base == "ة":
            phones += ["a"] * (before not in VOWELS) + ["t"] * bool(letter.vowel)
        else:
            phones += [CONSONANT_OF.get(base, "j")] * (1 + letter.doubled)
        if vowel := letter.vowel or ("i" if base == "إ" else ""):
            phones += [vowel, "n"] if letter.tanwin else [vowel]
        if letter.dagger:
            lengthen("a")
    return tuple(phones)
