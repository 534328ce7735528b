"""The JSpeech Grammar Format 1.0 (Hunt 2000)."""

from nevisa_fst.grammar.jsgf.expansion import expand
from nevisa_fst.grammar.jsgf.linking import link

__all__ = ["expand", "link"]
