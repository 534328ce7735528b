"""H∘C∘L∘G. The array form loads without pynini; `graph.compiler` and what it uses import it."""

from nevisa_fst.graph.arrays import GRAPH_FORMAT, Graph
from nevisa_fst.graph.layout import ARC, MARK_BITS, MARK_MASK, Mark
from nevisa_fst.graph.settings import GraphSettings

__all__ = ["ARC", "GRAPH_FORMAT", "MARK_BITS", "MARK_MASK", "Graph", "GraphSettings", "Mark"]
