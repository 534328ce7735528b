"""N-gram models of words and of classes: estimation, interpolation, pruning, perplexity and files."""

from nevisa_fst.lm.arpa import read_arpa, write_arpa
from nevisa_fst.lm.automaton import BackoffAutomaton
from nevisa_fst.lm.class_estimation import estimate_classes, estimate_tags
from nevisa_fst.lm.classes import ClassModel
from nevisa_fst.lm.estimation import estimate
from nevisa_fst.lm.evaluation import Perplexity, perplexity
from nevisa_fst.lm.files import read_model, write_model
from nevisa_fst.lm.interpolation import fit_weights, interpolate
from nevisa_fst.lm.mixture import LanguageModel, Mixture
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
    "ClassModel",
    "LanguageModel",
    "Mixture",
    "NgramModel",
    "Perplexity",
    "estimate",
    "estimate_classes",
    "estimate_tags",
    "fit_weights",
    "frequent_words",
    "interpolate",
    "perplexity",
    "prune",
    "read_arpa",
    "read_model",
    "write_arpa",
    "write_model",
]
