"""The public face: audio in, words out."""

from nevisa_fst.recognizer.recognizer import Recognizer
from nevisa_fst.recognizer.result import Result, Word

__all__ = ["Recognizer", "Result", "Word"]
