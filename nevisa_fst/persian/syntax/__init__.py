"""The syntactic categories of Persian words, for a phrase-structure grammar."""

from nevisa_fst.persian.syntax.analysis import categories

__all__ = ["categories"]
