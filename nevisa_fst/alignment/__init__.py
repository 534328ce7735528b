"""Long recordings with imperfect text. The result is light to import; `alignment.aligner` brings numba."""

from nevisa_fst.alignment.result import AlignedWord, Alignment, Span

__all__ = ["AlignedWord", "Alignment", "Span"]
