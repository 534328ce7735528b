"""Any word acceptor to T∘L∘G."""

from collections.abc import Callable
from dataclasses import replace

import pywrapfst

from nevisa_fst.ctc.units import CtcUnits
from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import WordAcceptor
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.ctc.topology import ctc_graph
from nevisa_fst.graph.labels import ANY_FILLER, DISAMBIGUATION
from nevisa_fst.graph.machine import Fst, Machine
from nevisa_fst.graph.optimize import determinized, minimized, pushed
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.graph.words import grammar_transducer, lexicon_transducer
from nevisa_fst.lexicon import Diction, Lexicon

_STATES_WORTH_OPTIMISING = 8000


class CtcCompiler:
    """L reads letters, so L∘G is optimised before words are cut into pieces in all their ways."""

    def __init__(self, units: CtcUnits) -> None:
        self._units = units

    def decoding_graph(
        self, grammar: WordAcceptor, lexicon: Lexicon, report: Callable[[str], None] = lambda step: None
    ) -> Graph:
        """T ∘ push(min(det(L ∘ G))). Words that `lexicon` lacks are lost."""
        fst = self._spelled(grammar, lexicon)
        report(f"1/3 L∘G: {fst.num_states():,} states")
        large, fst = fst.num_states() > _STATES_WORTH_OPTIMISING, determinized(fst)
        letters = pushed(Machine.from_fst(minimized(fst))) if large else Machine.from_fst(fst)
        report(f"2/3 determinised: {letters.states:,} states")
        graph = self._finish(letters, grammar)
        report(f"3/3 T∘L∘G: {graph.states:,} states")
        return graph

    def alignment_graph(self, grammar: WordAcceptor, lexicon: Lexicon) -> Graph:
        """Not optimised: for a transcript that is searched once."""
        return self._finish(Machine.from_fst(self._spelled(grammar, lexicon)), grammar)

    def _spelled(self, grammar: WordAcceptor, lexicon: Lexicon) -> Fst:
        g = grammar_transducer(grammar)
        last = int(g.arcs["input"].max(initial=DISAMBIGUATION))
        words = lexicon_transducer(
            grammar.words, lexicon, self._units.phones, GraphSettings(), Diction(), last
        )
        pauses = (words.arcs["input"] == ANY_FILLER) & (words.arcs["output"] == 0)  # T has its own.
        words = replace(words, arcs=words.arcs.compress(~pauses))
        lg = pywrapfst.compose(words.to_fst().arcsort("olabel"), g.to_fst().arcsort("ilabel"))
        if not lg.num_states():
            raise FormatError("the grammar allows no sentence that the model's letters can spell")
        return lg

    def _finish(self, letters: Machine, grammar: WordAcceptor) -> Graph:
        graph = ctc_graph(letters, grammar.words, self._units)
        return replace(graph, hmms=self._units.fingerprint, closed=grammar.closed)
