"""One encoding for each letter, digit and sign, and no invisible character but a ZWNJ that has an effect."""

import re
import unicodedata

ZWNJ = "\u200c"
"""The zero-width non-joiner, or half-space: it keeps two letters of one word from joining."""

LETTERS = "\u0620-\u063f\u0641-\u064a\u066e-\u06d3\u06fa-\u06ff\u0750-\u077f"
"""The Arabic-script letters of folded text, as the inside of a character class."""

_NON_JOINING = "ءآأؤادذرزژو"
_TATWEEL = "\u0640"
_HAMZA_ABOVE = "\u0654"
# The marks that may compose with a letter: accents, madda, hamza above and the voicing marks of kana.
_MARK = "[\u0300-\u036f\u0653\u0654\u3099\u309a]"

_VARIANTS = {
    "ی": "\u064a\u0649\u06d2\u06d0\u06cd",  # Arabic yeh, alef maksura, and the yehs of Urdu and Pashto
    "ک": "\u0643\u06aa",  # Arabic kaf, swash kaf
    "ه": "\u06be\u06c1",  # the hehs of Urdu
    "ه" + ZWNJ: "\u06d5\u0629\u06c3",  # ae and teh marbuta, which never join the next letter
    "ا": "\u0671",  # alef wasla
    "أ": "\u0672",  # alef with a wavy hamza
    # Keyboards without a half-space lead people to LRM, RLM, the zero-width space and the soft hyphen,
    # which Word exports as a not sign.
    ZWNJ: "\u200c\u200e\u200f\u200b\u00ad\u00ac",
    "'": "\u2019\u02bc\u02be\u02bf",
    "-": "\u2010\u2212",
    "%": "\u066a",
    ".": "\u066b",  # the Arabic decimal separator
    ",": "\u066c\u060c",  # the Arabic thousands separator and comma
    "": "\u0674\u06e5\u06e6",  # diacritics that Unicode counts as letters
}
_STANDARD = {variant: standard for standard, variants in _VARIANTS.items() for variant in variants}

_MARKS = re.compile(f"{_MARK}+")
_PILED_MARKS = re.compile(f"({_MARK}{{4}}){_MARK}+")
_TATWEEL_AS_DASH = re.compile(f"(?<=[0-9]){_TATWEEL}+(?=[0-9])")
_IDLE_ZWNJ = re.compile(f"{ZWNJ}(?:(?<![{LETTERS}]{ZWNJ})|(?<=[{_NON_JOINING}]{ZWNJ}))")


def fold(text: str) -> str:
    """Lower-case, composed text with Persian letters, ASCII digits and no diacritics."""
    text = text.translate(_FOLDING)
    if _TATWEEL in text:
        text = _TATWEEL_AS_DASH.sub("-", text).replace(_TATWEEL, "")
    if _MARKS.search(text):
        text = _compose_or_drop_marks(text)
    return unicodedata.normalize("NFC", _IDLE_ZWNJ.sub("", text))


def joins_forward(word: str) -> bool:
    """Whether the last letter of `word` would join a letter written after it."""
    return word[-1] not in _NON_JOINING


def attach(left: str, right: str) -> str:
    """One word of two pieces that keep their shapes: کتاب‌ها, but کارها, which needs no ZWNJ."""
    return left + ZWNJ + right if joins_forward(left) else left + right


def _compose_or_drop_marks(text: str) -> str:
    # Composition sorts each pile of marks, in quadratic time, so piles are cut short first.
    text = _PILED_MARKS.sub(r"\1", text).replace("ی" + _HAMZA_ABOVE, "ئ")
    return _MARKS.sub("", unicodedata.normalize("NFC", text))


def _fold_character(character: str) -> str:
    if character in "آأؤئ":
        return character
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", character).lower())
    folded = "".join(map(_fold_plain, plain))
    form = unicodedata.decomposition(character).partition(" ")[0]
    if form in ("<final>", "<isolated>"):  # The shape itself says that the letter does not join the next.
        return folded + ZWNJ
    if form in ("<fraction>", "<super>", "<sub>", "<circle>") and character.isnumeric():
        return f" {folded} "  # 10² is not 102.
    return folded


def _fold_plain(character: str) -> str:
    if character in _STANDARD:
        return _STANDARD[character]
    category = unicodedata.category(character)
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if category == "Cf" or (category[0] == "M" and not _MARKS.match(character)):
        return ""
    return character if category[0] in "LMPS" else " "


class _Folding(dict[int, str]):
    """A table for `str.translate` that works out each character when it first meets it."""

    def __missing__(self, code: int) -> str:
        self[code] = folded = _fold_character(chr(code))
        return folded


_FOLDING = _Folding()
