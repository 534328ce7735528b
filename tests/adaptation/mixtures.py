"""Made-up mixtures."""

import numpy as np

from nevisa_fst.acoustic import Gmm


def random_gmm(rng, senones, components, dimension):
    shape = senones, components, dimension
    weights = rng.dirichlet(np.full(components, 5), senones)
    return Gmm(*map(np.float32, (weights, rng.normal(0, 2, shape), rng.uniform(0.5, 2, shape))))
