"""Back-off n-gram models of any symbols: estimation, interpolation, pruning, perplexity and ARPA files."""

from nevisa_fst.lm.arpa import read_arpa, write_arpa
from nevisa_fst.lm.automaton import BackoffAutomaton
from nevisa_fst.lm.estimation import estimate
from nevisa_fst.lm.evaluation import Perplexity, perplexity
from nevisa_fst.lm.interpolation import fit_weights, interpolate
from nevisa_fst.lm.model import NgramModel
from nevisa_fst.lm.pruning import prune
from nevisa_fst.lm.smoothing import SMOOTHINGS
from nevisa_fst.lm.vocabulary import BOS, EOS, UNK, frequent_words

__all__ = [
    "BOS",
    "EOS",
    "SMOOTHINGS",
    "UNK",
    "BackoffAutomaton",
    "NgramModel",
    "Perplexity",
    "estimate",
    "fit_weights",
    "frequent_words",
    "interpolate",
    "perplexity",
    "prune",
    "read_arpa",
    "write_arpa",
]
