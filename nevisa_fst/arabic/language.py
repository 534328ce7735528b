"""Arabic as the value that the core is handed."""

from collections.abc import Sequence

from nevisa_fst.arabic.phones import CLASSES, PHONES
from nevisa_fst.arabic.rules import is_vowelled, pronounce
from nevisa_fst.arabic.text import normalize
from nevisa_fst.lexicon import Language, Lexicon

# Raise it with any change that makes words' spellings or phones differ.
_RULES_VERSION = "1"


def arabic() -> Language:
    """Modern Standard Arabic. A word without vowel marks is a guess, with no short vowels."""
    return Language("ar", PHONES, CLASSES, normalize, _guess, lists=is_vowelled, revision=_RULES_VERSION)


def _guess(words: Sequence[str]) -> Lexicon:
    return {word: variants for word in words if (variants := pronounce(word))}
