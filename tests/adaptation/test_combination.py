"""PMC against sounds that are drawn at random and mixed frame by frame."""

from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.acoustic import AcousticModel, Gmm, Hmms, Topology
from nevisa_fst.acoustic.origin import Origin
from nevisa_fst.adaptation.combination import Environment, combine
from nevisa_fst.features import FrontEnd, Mfcc, Projection

HMMS = Hmms.monophones(["a"], Topology(3, 3))
CEPSTRA, FILTERS, DRAWS, STEP = 4, 10, 20_000, 1e-4
SPREAD = np.repeat([1.0, 0.3, 0.1], CEPSTRA) * np.tile([1.6, 1.1, 0.8, 0.6], 3)
STATIC = np.arange(3 * CEPSTRA) < CEPSTRA
LEVEL, NOISE = np.array([20.0, -2, 1, 0]), np.array([20.0, 1, 0, -0.5])


def cosines(lifter):
    order = np.arange(CEPSTRA)
    matrix = np.cos(np.pi * np.outer(np.arange(FILTERS) + 0.5, order) / FILTERS)
    return matrix / np.linalg.norm(matrix, axis=0) * (1 + lifter / 2 * np.sin(np.pi * order / (lifter or 1)))


def clean_model(front_end, kept=None):
    """One Gaussian a senone, its frames, and the axes in which it is diagonal."""
    rng = np.random.default_rng(0)
    means = rng.normal(0, SPREAD, (HMMS.senones, 1, len(SPREAD)))
    means -= means.mean(axis=0)
    variances = np.tile((0.7 * SPREAD) ** 2, (HMMS.senones, 1, 1))
    axes = np.eye(len(SPREAD))
    if kept:
        covariance = np.cov(means[:, 0].T, bias=True) + np.diag(variances[0, 0])
        axes = np.linalg.eigh(covariance).eigenvectors.T[::-1]
        axes *= np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1), None])
        means, variances = means @ axes.T, variances @ axes.T**2
    frames = rng.normal(means, np.sqrt(variances), (HMMS.senones, DRAWS, len(SPREAD))) @ axes
    covariance = axes.T @ (np.cov(means[:, 0].T, bias=True) + np.diag(variances[0, 0])) @ axes
    kept = kept or len(axes)
    shares, dropped = np.full(HMMS.senones, 1 / HMMS.senones), (means[..., kept:], variances[..., kept:])
    origin = Origin(*map(np.float32, (LEVEL, shares, covariance, axes, *dropped)))
    gmm = Gmm(*map(np.float32, (np.ones((HMMS.senones, 1)), means[..., :kept], variances[..., :kept])))
    projection = Projection(origin.axes[:kept]) if kept < len(axes) else None
    return AcousticModel(front_end, HMMS, gmm, projection, origin=origin), frames


def mixed(front_end, speech):
    """Each delta is a velocity: both sounds move a little along theirs, and the mixture is measured again."""
    mfcc, matrix = front_end.mfcc, cosines(front_end.mfcc.lifter)
    inverse, exponent = np.linalg.pinv(matrix), 1 if mfcc.power else 2
    noise = np.random.default_rng(1).normal(0, 0.4 * SPREAD, speech.shape)
    share = 10 ** (-front_end.dynamic_range_db / 10 / exponent)
    floor = share * np.exp((speech[-3:, :, STATIC] + LEVEL) @ inverse).mean(axis=(0, 1))

    def spectrum(stream, step):
        moved = (x[..., STATIC] + step * np.split(x, 3, axis=2)[stream] for x in (speech, noise))
        s, n = (np.exp((x + level) @ inverse) for x, level in zip(moved, (LEVEL, NOISE), strict=True))
        return (np.maximum(s - floor, 0) ** exponent + n**exponent) ** (1 / exponent)

    floor_in_noise = share * spectrum(0, 0)[-3:].mean(axis=(0, 1))
    still, *later = (np.log(spectrum(k, STEP * (k > 0)) + floor_in_noise) @ matrix for k in range(3))
    return np.dstack([still, *((each - still) / STEP for each in later)])


def assert_describes(gmm, frames):
    assert np.abs((gmm.means[:, 0] - frames.mean(axis=1)) / frames.std(axis=1)).max() < 0.15
    np.testing.assert_allclose(np.sqrt(gmm.variances[:, 0]), frames.std(axis=1), rtol=0.12)


@pytest.mark.parametrize("power, lifter, range_db", [(False, 0, 50), (True, 0, 50), (False, 3, 25)])
def test_static_and_dynamic_means_and_variances(power, lifter, range_db):
    mfcc = Mfcc(filters=FILTERS, cepstra=CEPSTRA, power=power, lifter=lifter)
    model, speech = clean_model(FrontEnd(mfcc, subtract_mean=False, dynamic_range_db=range_db))
    noisy = combine(model, Environment(LEVEL, NOISE, np.zeros(CEPSTRA), (0.4 * SPREAD) ** 2))
    assert_describes(noisy.gmm, mixed(model.front_end, speech))


def test_through_mean_subtraction_and_pca():
    model, speech = clean_model(FrontEnd(Mfcc(filters=FILTERS, cepstra=CEPSTRA)), kept=7)
    frames = mixed(model.front_end, speech)
    frames[..., STATIC] -= (removed := frames[..., STATIC].mean(axis=(0, 1)))
    noisy = combine(model, Environment(model.origin.mean, NOISE, removed, (0.4 * SPREAD) ** 2))
    assert_describes(noisy.gmm, frames @ noisy.projection.matrix.T)
    covariance = np.cov(frames.reshape(-1, len(SPREAD)).T)
    best = np.linalg.eigvalsh(covariance)[::-1][:7]
    new, old = (np.diag(m.projection.matrix @ covariance @ m.projection.matrix.T) for m in (noisy, model))
    np.testing.assert_allclose(new, best, rtol=0.02)
    assert not np.allclose(old, best, rtol=0.02)


@pytest.mark.parametrize("kept", [None, 7])
def test_no_noise_changes_nothing(kept):
    model, _ = clean_model(FrontEnd(Mfcc(filters=FILTERS, cepstra=CEPSTRA)), kept)
    axes = model.origin.axes  # Those of a covariance that the diagonal Gaussians do not wholly explain.
    model = replace(model, origin=replace(model.origin, covariance=(axes.T * np.arange(12, 0, -1)) @ axes))
    silence = Environment(LEVEL, np.array([-200.0, 0, 0, 0]), LEVEL, SPREAD**2)
    for same in (once := combine(model, silence), combine(once, replace(silence, channel=once.origin.mean))):
        np.testing.assert_allclose(same.gmm.means, model.gmm.means, atol=1e-3)
        np.testing.assert_allclose(same.gmm.variances, model.gmm.variances, rtol=1e-3)
        np.testing.assert_allclose(same.origin.axes, model.origin.axes, atol=1e-3)
