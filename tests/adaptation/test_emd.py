import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import norm

from nevisa_fst.acoustic import Gmm
from nevisa_fst.adaptation.emd import senone_distances
from nevisa_fst.adaptation.transport import solve_transport
from tests.adaptation.mixtures import random_gmm


def least_cost(costs, supply, capacity):
    rows, columns = costs.shape
    arriving, leaving = np.tile(np.eye(columns), rows), np.repeat(np.eye(rows), columns, axis=1)
    return linprog(costs.ravel(), arriving, capacity, leaving, supply).fun


@pytest.mark.parametrize("kind", ["balanced", "spare room", "ties and zeros"])
def test_the_flow_is_feasible_and_as_cheap_as_a_linear_programs(kind):
    rng = np.random.default_rng(0)
    for _ in range(40):
        rows, columns = rng.integers(1, 17, 2)
        costs = rng.normal(size=(rows, columns)) * 10 ** rng.uniform(-1, 3)
        supply, capacity = rng.dirichlet(np.ones(rows)), rng.dirichlet(np.ones(columns))
        if kind == "spare room":
            capacity *= 1.5
        if kind == "ties and zeros":
            costs = rng.integers(0, 3, costs.shape)
            supply, capacity = rng.multinomial(12, supply), rng.multinomial(12, capacity)
        flow = solve_transport(*(np.array(it, float) for it in (costs, supply, capacity)))
        assert (flow >= 0).all() and (flow.sum(axis=0) <= capacity + 1e-12).all()
        np.testing.assert_allclose(flow.sum(axis=1), supply, atol=1e-12)
        assert (flow * costs).sum() == pytest.approx(least_cost(costs, supply, capacity))


def test_the_distance_sums_each_features_own_transport_of_integrated_divergences():
    rng = np.random.default_rng(1)
    target, source = random_gmm(rng, 2, 3, 4), random_gmm(rng, 3, 5, 4)
    x, step = np.linspace(-30, 30, 3001, retstep=True)

    def feature_distance(one, other, feature):
        p, q = (
            norm.logpdf(
                x, gmm.means[senone, :, feature, None], gmm.variances[senone, :, feature, None] ** 0.5
            )
            for gmm, senone in ((target, one), (source, other))
        )
        costs = ((np.exp(p)[:, None] - np.exp(q)) * (p[:, None] - q)).sum(axis=2) * step
        return least_cost(costs, target.weights[one], source.weights[other] + 1e-7)

    expected = [[sum(feature_distance(i, j, f) for f in range(4)) for j in (2, 0)] for i in (0, 1)]
    np.testing.assert_allclose(senone_distances(target, source, [0, 1], [2, 0]), expected, rtol=1e-4)


def test_the_order_and_padding_of_components_make_no_distance():
    gmm = random_gmm(np.random.default_rng(2), 3, 4, 2)
    order = [3, 0, 0, 2, 1]
    weights = gmm.weights[:, order] * np.float32([1, 1, 0, 1, 1])
    shuffled = Gmm(weights, gmm.means[:, order], gmm.variances[:, order])
    distances = senone_distances(gmm, shuffled, np.arange(3), np.arange(3))
    np.testing.assert_allclose(np.diag(distances), 0, atol=1e-9)
    np.testing.assert_allclose(distances, distances.T, atol=1e-9)
