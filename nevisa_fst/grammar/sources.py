"""Choosing the reader for a grammar file."""

import re
from collections.abc import Callable
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import WordAcceptor
from nevisa_fst.grammar.ngram import ngram_acceptor
from nevisa_fst.grammar.phrases import read_phrases
from nevisa_fst.lm import read_arpa
from nevisa_fst.store import read_text


def read_grammar(path: Path, normalize: Callable[[str], str]) -> WordAcceptor:
    """Read an ARPA model or a phrase list, whichever the file holds."""
    text = read_text(path)
    if ".arpa" in path.suffixes or re.search(r"^\s*\\data\\\s*$", text, re.M):
        return ngram_acceptor(read_arpa(path), normalize)
    if text.lstrip().startswith(("#JSGF", "FSG_BEGIN")):
        raise FormatError(f"{path}: JSGF and FSG are not read; give a phrase list or an ARPA model")
    return read_phrases(path, normalize)
