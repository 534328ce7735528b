"""Persian text as it is typed, to its spoken words in one standard spelling."""

from nevisa_fst.persian.text.characters import ZWNJ
from nevisa_fst.persian.text.normalizer import normalize, sentences

__all__ = ["ZWNJ", "normalize", "sentences"]
