"""The only package that knows Persian."""

from nevisa_fst.persian.language import persian

__all__ = ["persian"]
