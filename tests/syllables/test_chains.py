from itertools import combinations

import numpy as np
import pytest

from nevisa_fst.syllables.chains import Chains


def test_costs_and_alignment_equal_brute_force():
    rng = np.random.default_rng(0)
    scores, staying = (
        rng.normal(0, 30, (7, 5)).astype(np.float32),
        rng.uniform(0.1, 0.9, 5).astype(np.float32),
    )
    rows = [np.array(row) for row in ([0, 1, 2], [3], [4, 0, 4, 1], [2] * 8)]

    def paths(row):
        for cuts in combinations(range(1, 7), len(row) - 1):
            lengths = np.diff([0, *cuts, 7])
            senones = np.repeat(row, lengths)
            moves = ((lengths - 1) * np.log(staying[row]) + np.log(1 - staying[row])).sum()
            yield -scores[np.arange(7), senones].sum() - moves, senones.tolist()

    best = [min(paths(row), default=(np.inf, [])) for row in rows]
    assert Chains(rows, staying).costs(scores) == pytest.approx([cost for cost, _ in best], abs=1e-3)
    assert Chains(rows, staying).align(scores).tolist() == min(best)[1]
