"""The only package that knows Persian."""

from typing import TYPE_CHECKING

from nevisa_fst.persian.language import persian, persian_with_diphthong

if TYPE_CHECKING:
    from nevisa_fst.persian.text import normalize, sentences

__all__ = ["normalize", "persian", "persian_with_diphthong", "sentences"]


def __getattr__(name: str) -> object:
    """The normaliser compiles many patterns, which decoding with a finished graph never needs."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from nevisa_fst.persian import text

    return getattr(text, name)
