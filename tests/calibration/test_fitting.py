from dataclasses import astuple

import numpy as np
import pytest

from nevisa_fst.calibration.fitting import fit_calibration
from nevisa_fst.search.confidence import Calibration


def test_planted_weights_are_recovered():
    rng, weights = np.random.default_rng(0), np.linspace(-0.9, 0.9, len(astuple(Calibration())))
    evidence = np.column_stack([np.ones(50000), rng.normal(size=(50000, len(weights) - 1))])
    right = rng.random(50000) < 1 / (1 + np.exp(-evidence @ weights))
    assert astuple(fit_calibration(evidence, right)) == pytest.approx(weights, abs=0.05)
