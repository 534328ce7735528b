"""Nevisa-FST: an offline Persian speech recognizer and toolkit.

The public interface is the names in `__all__`, those of `nevisa_fst.vosk`, and the `nevisa` command with its
server's routes. The other subpackages may change.
"""

from typing import TYPE_CHECKING

from nevisa_fst.errors import AudioError, FormatError, ModelError, NevisaError

if TYPE_CHECKING:
    from nevisa_fst.alignment import Alignment
    from nevisa_fst.recognizer import Alternative, Link, Recognizer, Rejection, Result, Stream, Word

__all__ = [
    "Alignment",
    "Alternative",
    "AudioError",
    "FormatError",
    "Link",
    "ModelError",
    "NevisaError",
    "Recognizer",
    "Rejection",
    "Result",
    "Stream",
    "Word",
]


def __getattr__(name: str) -> object:
    """The recognizer brings in numba, which most commands never need."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from nevisa_fst import alignment, recognizer

    return getattr(alignment if name == "Alignment" else recognizer, name)
