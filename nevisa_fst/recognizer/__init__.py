"""The public face: audio in, words out."""

from nevisa_fst.recognizer.recognizer import Recognizer
from nevisa_fst.recognizer.result import Alternative, Link, Rejection, Result, Word
from nevisa_fst.recognizer.stream import Stream

__all__ = ["Alternative", "Link", "Recognizer", "Rejection", "Result", "Stream", "Word"]
