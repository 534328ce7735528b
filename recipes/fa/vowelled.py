"""Phones from text that is written with its short vowels."""

import re
from itertools import product
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.persian.phonology import VOWELS, ZWNJ, is_well_formed, join
from nevisa_fst.persian.text import normalize
from nevisa_fst.store import numbered_lines

_SUKUN, _SHADDA, _TANWIN, _KASRA, _HAMZA_ABOVE = "\u0652", "\u0651", "\u064b", "\u0650", "\u0654"
_DAMMA = "\u064f"
_SHORT_VOWELS = {"\u064e": "a", _KASRA: "e", _DAMMA: "o"}
_DAGGER_ALEF = "\u0670"
_DIPHTHONGS = {"oو": ("o", "u"), "aو": ("o", "av"), "eی": ("ey", "i"), "aی": ("ey", "ay")}
_MARKS = "\u064b-\u0654\u0670"
_CONSONANTS = dict(
    zip("بپتثجچحخدذرزژسشصضطظعغفقکگلمنهءأؤئإوی", "bptsJChxdzrzZsSsztz?qfqkglmnh?????vy", strict=True)
)
_LETTER = re.compile(f"([^{_MARKS}])([{_MARKS}]*)")
_TOKEN = re.compile(f"[ء-يپچژکگیۀ{_MARKS}{ZWNJ}]+")
_SPELLINGS = str.maketrans({"ك": "ک", "ي": "ی", "ى": "ی", "ۀ": "ه" + _HAMZA_ABOVE})


class Token(NamedTuple):
    """A word of the text."""

    word: str
    """As the normaliser spells it."""
    readings: tuple[str, ...]
    """What its marks allow, without ezafe, the literal reading first. None if a mark is missing."""
    ezafe: bool


class _Letter(NamedTuple):
    letter: str
    marks: str

    @property
    def vowel(self) -> str:
        return next((_SHORT_VOWELS[mark] for mark in self.marks if mark in _SHORT_VOWELS), "")


class _Window(NamedTuple):
    before: _Letter
    this: _Letter
    after: _Letter
    beyond: _Letter

    @property
    def vowel_letter_follows(self) -> bool:
        """Whether the next letter is the vowel of this one."""
        if _SUKUN in self.this.marks or self.after.vowel:
            return False
        if self.after.letter in ("و", "ی"):  # In guyA and guyi the yeh is a consonant.
            return self.beyond.letter not in ("ا", "ی") or self.this.letter != "و"
        return self.after.letter in ("ا", "آ") or (self.after.letter == "ه" and not self.beyond.letter)


class _Unvowelled(Exception):
    """The marks do not settle how a letter is read."""


def read_sentences(data: Path) -> list[list[Token]]:
    """The words in Persian letters of each sentence of Seraji's vowelled text."""
    known: dict[str, Token] = {}
    sentences = []
    for _, line in numbered_lines(data / "pronunciations" / "seraji-vowelled.txt.gz"):
        written = _TOKEN.findall(line)
        known |= {text: read_token(text) for text in written if text not in known}
        sentences.append([known[text] for text in written if known[text].word])
    return sentences


def read_token(text: str) -> Token:
    """Transcribe one vowelled word."""
    text = text.translate(_SPELLINGS).strip(ZWNJ)
    word = normalize(text)
    # A kasra under the last letter, a hamza on a last heh, or a yeh after it.
    bare = re.sub(f"{_KASRA}(?={_SHADDA}?$)|(?<=ه){_KASRA}?{_HAMZA_ABOVE}+{_KASRA}?$", "", text)
    bare = re.sub(f"(?<=ه){ZWNJ}ی$", "", bare)
    ezafe = bare != text
    bare = re.sub(f"(?<=...){_DAMMA}$", "", bare)  # The o of a following "and".
    try:
        parts = [_part_readings(part) for part in bare.split(ZWNJ) if part]
    except _Unvowelled:
        return Token(word, (), ezafe)
    readings = dict.fromkeys(conventional(join(*choice)) for choice in product(*parts))
    return Token(word, tuple(filter(is_well_formed, readings)) if " " not in word else (), ezafe)


def conventional(phones: str) -> str:
    """Leave out what sources differ in and ears do not.

    That is a first glottal stop, and the doubling of a glottal stop, of y after i, and of a last consonant.
    """
    return re.sub(r"^\?|(?<=\?)\?|(?<=iy)y|(?<=([^aeoAiu]))\1$", "", phones)


def _part_readings(part: str) -> list[str]:
    edge = _Letter("", "")
    letters = [edge, *(_Letter(*found) for found in _LETTER.findall(part)), edge, edge]
    readings = [""]
    for index in range(len(letters) - 3):
        window = _Window(*letters[index : index + 4])
        readings = [longer for said in readings for longer in _read_letter(said, window)]
    return readings


def _read_letter(said: str, window: _Window) -> list[str]:
    """The phones `said` so far, continued in each way that the letter may be read."""
    before, this, after, _ = window
    # The letter before has no vowel of its own, so this one may be that vowel.
    is_open = bool(before.letter) and not said.endswith(tuple(VOWELS)) and _SUKUN not in before.marks
    if this.letter in "اآ":
        return [_alef(said, window)]
    if this.letter == "ی" and _DAGGER_ALEF in this.marks:
        return [said.removesuffix("a") + "A"]
    if this.letter == "و" and is_open:
        return [said + vowel for vowel in _vav_as_vowel(window)]
    if this.letter == "ی" and is_open:
        return [said + "i" + ("y" + this.vowel if this.vowel or window.vowel_letter_follows else "")]
    if this.letter == "ی" and _SUKUN in before.marks and not after.letter:
        return [said + "i", said + "y"]
    diphthong = _DIPHTHONGS.get(before.vowel + this.letter)
    if diphthong and not (this.vowel or _SHADDA in this.marks or window.vowel_letter_follows):
        return [said[:-1] + sound for sound in diphthong]
    if this.letter == "ه" and before.letter and not after.letter and not this.vowel:
        if is_open:
            return [said + "e"]
        if before.vowel in ("e", "a"):
            return [said + "h", said] if before.vowel == "a" or _SUKUN in this.marks else [said, said + "h"]
    return [said + _consonant(window)]


def _alef(said: str, window: _Window) -> str:
    before, this, after, _ = window
    if this.letter == "آ" or this.vowel:
        return join(said, "A" if this.letter == "آ" else this.vowel)
    if _TANWIN in before.marks + this.marks:
        return said.removesuffix("a") + "an"
    if not before.letter and after.letter in ("و", "ی"):
        return said
    if not before.letter or _SUKUN in before.marks or before.vowel in ("e", "o"):
        raise _Unvowelled
    return said.removesuffix("a") + "A"


def _vav_as_vowel(window: _Window) -> tuple[str, ...]:
    before, this, after, beyond = window
    if before.letter == "خ" and (after.letter == "ا" or after.letter + beyond.letter == "یش"):
        return ("",)
    if this.vowel or _SHADDA in this.marks or after.letter == "ا":
        raise _Unvowelled
    return ("u", "o")


def _consonant(window: _Window) -> str:
    _, this, after, _ = window
    is_settled = this.vowel or _SUKUN in this.marks or not after.letter or window.vowel_letter_follows
    if this.letter not in _CONSONANTS or not (is_settled or after.letter in ("و", "ی")):
        raise _Unvowelled
    return _CONSONANTS[this.letter] * (2 if _SHADDA in this.marks else 1) + this.vowel
