"""The settings of a model that is imported without `--calibrate`.

They were chosen with wav2vec2-base-960h, on AN4's training set and on speechocean762.
"""

from nevisa_fst.graph import GraphSettings
from nevisa_fst.model import Confidence, Decoding
from nevisa_fst.search import SearchSettings
from nevisa_fst.search.confidence import Calibration

DECODING = Decoding(
    GraphSettings(transition_scale=0.0, garbage_penalty=1.0),
    ngram=SearchSettings(0.5, -2.0, beam=24.0, max_active=2000, min_active=10, lattice_beam=6.0),
    grammar=SearchSettings(0.5, beam=50.0, max_active=2500, lattice_beam=8.0),
    # Few kinds of evidence, since those of duration would not carry over to a network of another frame rate.
    confidence=Confidence(
        ngram_word=Calibration(-1.5, 0.42, word_fit=11.0),
        grammar_word=Calibration(-2.8, 0.88, word_fit=8.4),
        sentence=Calibration(3.85, 0.0, shortfall=-0.96),
        speech=Calibration(0.0, 0.0, presence=20.0),  # Words must fit better than blanks do.
        choice=Calibration(-2.7, 1.0),
    ),
)
