"""What may be said. Every source becomes the same thing, a weighted word acceptor."""

from nevisa_fst.grammar.acceptor import EPSILON, GARBAGE, WordAcceptor
from nevisa_fst.grammar.matching import Matcher
from nevisa_fst.grammar.ngram import ngram_acceptor
from nevisa_fst.grammar.phrases import phrase_acceptor
from nevisa_fst.grammar.sources import Grammar, find_grammar, read_grammar
from nevisa_fst.grammar.tags import Lists, Slots

__all__ = [
    "EPSILON",
    "GARBAGE",
    "Grammar",
    "Lists",
    "Matcher",
    "Slots",
    "WordAcceptor",
    "find_grammar",
    "ngram_acceptor",
    "phrase_acceptor",
    "read_grammar",
]
