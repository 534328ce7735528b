"""The only package that knows Persian."""

from nevisa_fst.persian.language import persian
from nevisa_fst.persian.text import normalize, sentences

__all__ = ["normalize", "persian", "sentences"]
