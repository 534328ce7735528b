"""The settings of a model that is imported without `--calibrate`."""

from nevisa_fst.graph import GraphSettings
from nevisa_fst.model import Confidence, Decoding
from nevisa_fst.search import SearchSettings
from nevisa_fst.search.confidence import Calibration

DECODING = Decoding(
    GraphSettings(transition_scale=0.0, garbage_penalty=1.0),
    ngram=SearchSettings(lm_weight=1.0, beam=18.0, max_active=2000, min_active=50, lattice_beam=6.0),
    grammar=SearchSettings(lm_weight=1.0, beam=30.0, max_active=2500, lattice_beam=8.0),
    confidence=Confidence(),
)
