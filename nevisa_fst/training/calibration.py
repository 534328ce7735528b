"""Fitting confidence to outcomes."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.search.confidence import Calibration

_RIDGE = 0.1  # Keeps the weights finite where the evidence separates the outcomes.


def fit_calibration(evidence: NDArray[np.float64], right: NDArray[np.bool_]) -> Calibration:
    """Logistic regression on examples × columns of `Evidence`, by Newton's method."""
    weights = np.zeros(evidence.shape[1])
    for _ in range(25):
        predicted = Calibration(*weights)(evidence)
        curvature = (evidence.T * predicted * (1 - predicted)) @ evidence + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, evidence.T @ (right - predicted) - _RIDGE * weights)
    return Calibration(*weights.round(3).tolist())
