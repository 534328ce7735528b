"""What may be said. Every source becomes the same thing, a weighted word acceptor."""

from nevisa_fst.grammar.acceptor import BACKOFF, WordAcceptor
from nevisa_fst.grammar.ngram import ngram_acceptor
from nevisa_fst.grammar.phrases import phrase_acceptor, read_phrases
from nevisa_fst.grammar.sources import read_grammar

__all__ = ["BACKOFF", "WordAcceptor", "ngram_acceptor", "phrase_acceptor", "read_grammar", "read_phrases"]
