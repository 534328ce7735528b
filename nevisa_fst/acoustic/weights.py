"""Reading the learned numbers of an acoustic model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.store import Folder

MOST_WEIGHT = 1e10
"""Far above any that is learned. A product of three still fits single precision."""


def read_weights(folder: Folder, name: str, *, whole: str = "") -> dict[str, NDArray[Any]]:
    """The arrays of `name.npz` in single precision, but for the one of integers that `whole` names."""
    arrays = folder.arrays(name)
    for key, array in arrays.items():
        if array.dtype.kind != ("i" if key == whole else "f"):
            raise ValueError(f"`{key}` in {name}.npz is of the wrong type, {array.dtype}")
        if key != whole:
            with np.errstate(over="ignore"):
                arrays[key] = array = array.astype(np.float32, copy=False)
            if not -MOST_WEIGHT < array.min(initial=0) <= array.max(initial=0) < MOST_WEIGHT:
                raise ValueError(f"`{key}` in {name}.npz holds impossible values")
    return arrays


def are_distributions(rows: NDArray[np.float32]) -> bool:
    """Whether each row of a matrix holds probabilities that sum to one."""
    return rows.ndim == 2 and bool((rows >= 0).all() and (abs(rows.sum(axis=1) - 1) < 0.01).all())
