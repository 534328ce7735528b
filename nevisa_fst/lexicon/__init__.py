"""Words to phones: dictionaries, grapheme-to-phoneme conversion, and the language as a value."""

from nevisa_fst.lexicon.diction import Diction
from nevisa_fst.lexicon.dictionary import Lexicon, Pronunciation
from nevisa_fst.lexicon.files import read_lexicon, write_lexicon
from nevisa_fst.lexicon.language import GENERIC, Language
from nevisa_fst.lexicon.tags import is_tag

__all__ = [
    "GENERIC",
    "Diction",
    "Language",
    "Lexicon",
    "Pronunciation",
    "is_tag",
    "read_lexicon",
    "write_lexicon",
]
