"""Acoustic models: the HMMs of phones in context, and the mixtures or network that score their senones."""

from nevisa_fst.acoustic.gmm import Gmm, Scores
from nevisa_fst.acoustic.hmms import BREATH, FILLERS, NOISE, SILENCE, Hmms, Position, Topology
from nevisa_fst.acoustic.hybrid import HybridModel
from nevisa_fst.acoustic.model import AcousticModel

__all__ = [
    "BREATH",
    "FILLERS",
    "NOISE",
    "SILENCE",
    "AcousticModel",
    "Gmm",
    "Hmms",
    "HybridModel",
    "Position",
    "Scores",
    "Topology",
]
