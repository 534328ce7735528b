"""All that knows Arabic: a phone set, a normaliser, and letter-to-sound rules for vowelled text."""

from nevisa_fst.arabic.language import arabic

__all__ = ["arabic"]
