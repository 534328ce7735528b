"""The one compiler: any word acceptor to H∘C∘L∘G."""

import threading
from collections.abc import Callable
from dataclasses import replace

import pywrapfst

from nevisa_fst.acoustic import Hmms
from nevisa_fst.ctc.units import CtcUnits
from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import WordAcceptor
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.assembly import to_graph, with_self_loops, without_disambiguation
from nevisa_fst.graph.context import context_transducer, hmm_transducer, left_context_transducer
from nevisa_fst.graph.ctc.compiler import CtcCompiler
from nevisa_fst.graph.labels import DISAMBIGUATION
from nevisa_fst.graph.machine import Fst, Machine
from nevisa_fst.graph.optimize import determinized, minimized, pushed
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.graph.splicing import Parts
from nevisa_fst.graph.words import grammar_transducer, lexicon_transducer
from nevisa_fst.lexicon import Diction, Lexicon
from nevisa_fst.store import fingerprint

_STATES_WORTH_OPTIMISING = 8000  # Of L∘G. A smaller one is only determinised: it is searched in no time.
_NEUTRAL = Diction()


class Compiler:
    """Keeps H and C, which depend on the model alone, from one graph to the next."""

    def __init__(self, hmms: Hmms, settings: GraphSettings, diction: Diction = _NEUTRAL) -> None:
        self._hmms, self._settings, self._diction = hmms, settings, diction
        self._transition_costs = settings.transition_costs(hmms.transitions)
        self._parts = Parts(hmms, settings)
        self._contexts: dict[bool, tuple[int, Fst, Fst]] = {}
        self._growing = threading.Lock()

    def decoding_graph(
        self, grammar: WordAcceptor, lexicon: Lexicon, report: Callable[[str], None] = lambda step: None
    ) -> Graph:
        """det(H ∘ C ∘ push(min(det(L ∘ G)))), then self-loops. Words that `lexicon` lacks are lost.

        Minimising once more at the end would take half as long again, to save a sixteenth of the states.
        A closed grammar does without learned pauses: they were counted in running speech, and enlarge L.
        """

        def step(name: str, fst: Fst) -> Fst:
            report(f"{name}: {fst.num_states():,} states")
            return fst

        diction = Diction(self._diction.variants) if grammar.closed else self._diction
        fst, h, c = self._transducers(grammar, lexicon, diction)
        large = step("1/5 L∘G", fst).num_states() > _STATES_WORTH_OPTIMISING
        fst = determinized(fst)
        if large:
            fst = pushed(Machine.from_fst(step("2/5 determinised and minimised", minimized(fst)))).to_fst()
        fst = step("3/5 C∘L∘G", pywrapfst.compose(c, fst.arcsort("ilabel")))
        fst = step("4/5 H∘C∘L∘G", pywrapfst.compose(h, fst.arcsort("ilabel"), connect=False))
        if large:
            fst = step("5/5 determinised", determinized(fst))
        return self._finish(fst, grammar)

    def alignment_graph(self, grammar: WordAcceptor, lexicon: Lexicon) -> Graph:
        """Not optimised, and with any learned pauses: for a transcript that is searched once."""
        lg, h, c = self._transducers(grammar, lexicon, self._diction)
        return self._finish(pywrapfst.compose(h, pywrapfst.compose(c, lg)), grammar)

    def _transducers(self, grammar: WordAcceptor, lexicon: Lexicon, diction: Diction) -> tuple[Fst, Fst, Fst]:
        """L∘G, H and C."""
        g = grammar_transducer(grammar)
        last = int(g.arcs["input"].max(initial=DISAMBIGUATION))
        words = lexicon_transducer(grammar.words, lexicon, self._hmms.phones, self._settings, diction, last)
        lg = pywrapfst.compose(words.to_fst().arcsort("olabel"), g.to_fst().arcsort("ilabel"))
        if not lg.num_states():
            raise FormatError("the grammar allows no sentence that can be pronounced")
        symbols = int(words.arcs["input"].max()) - DISAMBIGUATION + 1
        # Garbage, which only closed grammars have, counts on a phone's waiting for the next.
        return lg, *self._context(symbols, self._hmms.left_only and not grammar.closed)

    def _context(self, symbols: int, left_only: bool) -> tuple[Fst, Fst]:
        """H and C, made anew unless those at hand pass enough disambiguation symbols."""
        with self._growing:
            if left_only not in self._contexts or self._contexts[left_only][0] < symbols:
                symbols = max(16, symbols + min(symbols, 32))
                context = (left_context_transducer if left_only else context_transducer)(self._hmms, symbols)
                h = hmm_transducer(context, self._transition_costs, symbols).to_fst().arcsort("olabel")
                self._contexts[left_only] = symbols, h, context.transducer.to_fst().arcsort("olabel")
            return self._contexts[left_only][1:]

    def _finish(self, hclg: Fst, grammar: WordAcceptor) -> Graph:
        machine = self._parts.spliced_into(Machine.from_fst(hclg))
        machine = with_self_loops(without_disambiguation(machine), self._transition_costs[:, 0])
        graph = to_graph(machine, grammar.words, self._hmms.senones)
        return replace(graph, hmms=self._hmms.fingerprint, closed=grammar.closed)


_latest: dict[str, Compiler] = {}


def compiler_for(hmms: Hmms, settings: GraphSettings, diction: Diction = _NEUTRAL) -> Compiler | CtcCompiler:
    """The compiler that was last asked for, if it is for equal HMMs, since H and C take a while to make."""
    if isinstance(hmms, CtcUnits):
        return CtcCompiler(hmms)
    key = fingerprint(hmms.fingerprint, hmms.transitions, settings, diction.fingerprint)
    compiler = _latest.get(key) or Compiler(hmms, settings, diction)
    _latest.clear()
    _latest[key] = compiler
    return compiler
