"""Models with the parts that the stored ones lack. They are whole, but need not recognize anything."""

from dataclasses import replace

import numpy as np

from nevisa_fst.acoustic import Gmm, HybridModel
from nevisa_fst.acoustic.network import Network
from nevisa_fst.features import Affine, FeatureMap, LogMel, Mfcc, Projection
from nevisa_fst.lexicon import Diction
from nevisa_fst.lexicon.diction import Pausing

_DICTION = Diction({("a", "b"): 1.5}, {("a", "b"): Pausing(0.3, 1.2, 0.8)})


def _small(*shape):
    return np.random.default_rng(0).normal(0, 0.01, shape).astype(np.float32)


def with_every_part(acoustic):
    size, gmm = acoustic.front_end.dimension, acoustic.gmm
    return replace(
        acoustic,
        projection=Projection.identity(size),
        canonical=gmm,
        diction=_DICTION,
        voice=Gmm(gmm.weights[:1], gmm.means[:1], gmm.variances[:1]),
        mapping=FeatureMap(_small(size + 1, 4), _small(5, 4), _small(5, size), np.ones(size, np.float32)),
        transform=Affine(np.eye(size, size + 1, dtype=np.float32)),
    )


def as_network(acoustic):
    front_end, senones = LogMel(Mfcc.for_rate(8000), stack=1), acoustic.hmms.senones
    layers = _small(front_end.dimension, 6), _small(6), _small(2, 3, 6, 4), _small(2, 4), _small(2, 4, 6)
    network = Network(np.array([[1, 1], [2, 2]]), *layers)
    return HybridModel(front_end, acoustic.hmms, network, _small(senones, 6), _small(senones), _DICTION)
