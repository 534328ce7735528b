"""The Persian part-of-speech tagger that ships in the package."""

from functools import cache

from nevisa_fst.lm.tagger import Tagger
from nevisa_fst.store import DEFAULT_MODEL


@cache
def default_tagger() -> Tagger:
    """The tagger of normalised words, in which a clitic is part of its host's tag, as in `N_PL+POSS`."""
    return Tagger.load(DEFAULT_MODEL / "tagger")
