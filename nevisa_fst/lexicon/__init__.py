"""Words to phones: dictionaries, grapheme-to-phoneme conversion, and the language as a value."""

from nevisa_fst.lexicon.dictionary import Lexicon, Pronunciation
from nevisa_fst.lexicon.files import read_lexicon, write_lexicon
from nevisa_fst.lexicon.language import GENERIC, Language

__all__ = ["GENERIC", "Language", "Lexicon", "Pronunciation", "read_lexicon", "write_lexicon"]
