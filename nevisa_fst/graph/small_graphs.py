"""The graphs that are made while recognizing, for either kind of units. They need no pynini."""

from nevisa_fst.acoustic import Hmms
from nevisa_fst.ctc.units import CtcUnits
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.ctc.expansion import CtcExpander
from nevisa_fst.graph.ctc.topology import unit_loop
from nevisa_fst.graph.expansion import Expander
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.graph.splicing import Parts

AnyExpander = Expander | CtcExpander


def expander_for(hmms: Hmms, settings: GraphSettings) -> AnyExpander:
    return CtcExpander(hmms) if isinstance(hmms, CtcUnits) else Expander(hmms, settings)


def phone_loop(hmms: Hmms, settings: GraphSettings) -> Graph:
    if isinstance(hmms, CtcUnits):
        return unit_loop(hmms, settings.garbage_penalty)
    return Parts(hmms, settings).phone_loop()
