import numpy as np
from scipy.linalg import eigh

from nevisa_fst.acoustic import Gmm
from nevisa_fst.features import Projection
from nevisa_fst.training.projections import LdaStatistics, MlltStatistics


def mixed_classes(frames=6000, classes=8, size=5):
    """Classes of diagonal covariance, seen through one matrix that mixes the dimensions."""
    rng = np.random.default_rng(0)
    labels, mixing = rng.integers(classes, size=frames), np.eye(size) + rng.normal(0, 0.25, (size, size))
    means, deviations = rng.normal(1, 2, (classes, size)), rng.uniform(0.2, 2, (classes, size))
    return (rng.normal(means[labels], deviations[labels]) @ mixing.T).astype(np.float32), labels, mixing


def fitted(features, labels):
    groups = [features[labels == label] for label in range(labels.max() + 1)]
    means, variances = (np.array([[f(group, axis=0)] for group in groups]) for f in (np.mean, np.var))
    return Gmm(np.ones((len(groups), 1), np.float32), means, variances)


def test_a_projection_splices_the_first_values_and_repeats_the_ends():
    features = np.array([[1, 9], [2, 9], [3, 9]], np.float32)
    splicing = Projection.identity(1, reach=1)
    assert splicing(features).tolist() == [[1, 1, 2], [1, 2, 3], [2, 3, 3]]
    assert splicing.then(np.array([[-1.0, 0, 1]]))(features).tolist() == [[1], [2], [1]]
    assert splicing(features[:0]).shape == (0, 3)


def test_lda_solves_the_generalised_eigenproblem():
    features, labels, _ = mixed_classes()
    centres = fitted(features, labels).means[labels, 0]
    _, expected = eigh(np.cov(centres.T, bias=True), np.cov((features - centres).T, bias=True))
    first, second, unaligned = (
        LdaStatistics.of_frames(10, *part)
        for part in [(features[:99], labels[:99]), (features[99:], labels[99:]), (features, labels * 0 - 1)]
    )
    found = (first + second + unaligned).solve(3)
    np.testing.assert_allclose(np.abs(found), np.abs(expected.T[::-1][:3]), atol=1e-3)


def test_lda_ignores_a_value_that_never_varies():
    features, labels, _ = mixed_classes()
    features[:, 0] = 0
    assert np.abs(LdaStatistics.of_frames(8, features, labels).solve(2)[:, 0]).max() < 1e-6


def test_mllt_statistics_are_the_scatter_about_the_means():
    features, labels, _ = mixed_classes(500)
    gmm = fitted(features + 0.5, labels)
    offsets, precisions = features - gmm.means[labels, 0], 1 / gmm.variances[labels, 0]
    expected = np.einsum("ti,tj,tk->ijk", precisions, offsets, offsets)
    np.testing.assert_allclose(MlltStatistics.of_frames(gmm, features, labels).scatter, expected, atol=0.05)


def test_mllt_undoes_a_planted_mixing_and_never_lowers_the_likelihood():
    features, labels, mixing = mixed_classes()
    matrix, likelihoods = np.eye(len(mixing), dtype=np.float32), []
    for _ in range(30):
        gmm = fitted(turned := features @ matrix.T, labels)
        likelihoods.append(
            np.linalg.slogdet(matrix)[1] - 0.5 * np.log(gmm.variances[labels]).sum() / len(labels)
        )
        matrix = MlltStatistics.of_frames(gmm, turned, labels).solve() @ matrix
    assert np.diff(likelihoods).min() > -1e-4
    # Only the order and the scale of the dimensions are free.
    product = np.sort(np.abs(matrix @ mixing), axis=1)
    assert (product[:, -2] < 0.05 * product[:, -1]).all()
