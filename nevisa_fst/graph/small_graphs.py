"""The graphs that are made while recognizing, for either kind of units. They need no pynini."""

import importlib.util

from nevisa_fst.acoustic import Hmms
from nevisa_fst.ctc.units import CtcUnits
from nevisa_fst.errors import PyniniError
from nevisa_fst.grammar import WordAcceptor
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.ctc.expansion import CtcExpander
from nevisa_fst.graph.ctc.topology import unit_loop
from nevisa_fst.graph.expansion import Expander
from nevisa_fst.graph.factors import Sounds
from nevisa_fst.graph.lazy import lazy_graph
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.graph.splicing import Parts
from nevisa_fst.lexicon import Lexicon

AnyExpander = Expander | CtcExpander


def expander_for(hmms: Hmms, settings: GraphSettings) -> AnyExpander:
    return CtcExpander(hmms) if isinstance(hmms, CtcUnits) else Expander(hmms, settings)


def alignment_graph(sounds: Sounds, grammar: WordAcceptor, lexicon: Lexicon) -> Graph:
    """For a text that is searched once. An imported model's is the exception that needs pynini."""
    if sounds.hmms.describes_arcs:
        return lazy_graph(sounds, grammar, lexicon, pauses=True)
    if importlib.util.find_spec("pynini") is None:
        raise PyniniError
    from nevisa_fst.graph.compiler import compiler_for

    return compiler_for(*sounds).alignment_graph(grammar, lexicon)


def phone_loop(hmms: Hmms, settings: GraphSettings) -> Graph:
    if isinstance(hmms, CtcUnits):
        return unit_loop(hmms, settings.garbage_penalty)
    return Parts(hmms, settings).phone_loop()
