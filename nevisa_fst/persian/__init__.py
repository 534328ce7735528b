"""The only package that knows Persian."""

from nevisa_fst.persian.language import persian, persian_with_diphthong
from nevisa_fst.persian.text import normalize, sentences

__all__ = ["normalize", "persian", "persian_with_diphthong", "sentences"]
