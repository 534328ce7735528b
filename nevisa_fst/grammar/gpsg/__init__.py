"""Syntax: a generalised phrase structure grammar, its chart parser, and its finite-state approximation."""

from nevisa_fst.grammar.gpsg.chart import Parser, Tree
from nevisa_fst.grammar.gpsg.reading import read_syntax
from nevisa_fst.grammar.gpsg.rules import Syntax

__all__ = ["Parser", "Syntax", "Tree", "read_syntax"]
