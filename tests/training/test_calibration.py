from dataclasses import astuple

import numpy as np
import pytest

from nevisa_fst.training.calibration import fit_calibration


def test_planted_weights_are_recovered():
    rng, weights = np.random.default_rng(0), np.array([0.5, 1.0, -2.0, 0.0, 0.3, -0.7, 0.1, 1.5])
    evidence = np.column_stack([np.ones(50000), rng.normal(size=(50000, 7))])
    right = rng.random(50000) < 1 / (1 + np.exp(-evidence @ weights))
    assert astuple(fit_calibration(evidence, right)) == pytest.approx(weights, abs=0.05)
