"""Token-passing beam search: a graph and a matrix of scores to the best path, or to a lattice."""

from nevisa_fst.search.decoder import Search, SearchSettings, search
from nevisa_fst.search.lattice import Lattice
from nevisa_fst.search.paths import BestPath, TimedWord

__all__ = ["BestPath", "Lattice", "Search", "SearchSettings", "TimedWord", "search"]
