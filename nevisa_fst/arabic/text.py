"""Arabic text to words, with their vowel marks kept."""

import re
import unicodedata

from nevisa_fst.lexicon import is_tag

_FOLDED = str.maketrans(
    "\u06cc\u06a9\u06e1",  # Persian yeh and kaf, and the Quranic sukun
    "\u064a\u0643\u0652",
    "\u0640\u061c\u200c\u200d\u200e\u200f\ufeff",  # tatweel, joiners and marks of direction
)
_WORD = re.compile(r"[^\W_](?:[^\W_]|[\u064b-\u0655\u0670])*")


def normalize(text: str) -> str:
    """Drop punctuation and tatweel, undo ligatures, and put each letter's marks in one order. Tags stay."""
    words = []
    for token in text.split():
        if is_tag(token):
            words.append(token)
        else:
            folded = unicodedata.normalize("NFKC", token).translate(_FOLDED)
            words += _WORD.findall(unicodedata.normalize("NFC", folded))
    return " ".join(words)
