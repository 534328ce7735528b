"""Adding a noise to a model's Gaussians in the linear spectrum (Gales and Young 1996).

Each Gaussian is integrated numerically over one fixed set of points, which needs no log-normal assumption.
Dynamic features follow the chain rule: in each filter, speech and noise count by their share of its energy.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import AcousticModel, Gmm
from nevisa_fst.acoustic.origin import Origin, principal_axes
from nevisa_fst.features import FrontEnd, Projection

Array = NDArray[np.floating]

_POINTS = 256
_GAUSSIANS_A_BLOCK = 8  # So that their points stay in the processor's cache.
_FAINTEST = -30.0  # The logarithm of a noise that changes nothing, and whose square single precision holds.
_VARIANCE_FLOOR = 0.01  # As a share of the clean Gaussian's.


@dataclass(frozen=True)
class Environment:
    """Where a user speaks. The first three are cepstra, with no mean subtracted."""

    channel: Array
    """What turns the model's means into the user's clean speech: any mean removed in training, and a gain."""
    noise: Array
    removed: Array
    """What the front end subtracts from the noisy speech."""
    noise_variances: Array
    """Of the noise's cepstra and their deltas. The mean of a delta is zero."""


class Mixed(NamedTuple):
    """Log filter outputs, and their derivatives by those of the speech and of the noise."""

    logarithms: Array
    by_speech: Array
    by_noise: Array


@dataclass(frozen=True)
class Mixer:
    """The way from cepstra to the filters and back, and how two sounds add up there."""

    cosines: Array
    """Filters × cepstra, with the lifter."""
    inverse: Array
    power: bool
    floor: Array
    """What the front end adds to each filter of the clean speech."""
    rise: Array
    """How much more it adds in the noise."""

    @classmethod
    def of(cls, acoustic: AcousticModel, environment: Environment) -> "Mixer":
        front_end, cosines = acoustic.front_end, cosines_of(acoustic.front_end)
        power, inverse = front_end.mfcc.power, np.linalg.pinv(cosines)
        means, variances = senone_cepstra(acoustic)
        spectra = np.exp((means + environment.channel) @ inverse + variances @ inverse**2 / 2)
        speech, noise = speech_shares(acoustic) @ spectra, np.exp(environment.noise @ inverse)
        noisy = speech + noise if power else np.hypot(speech, noise)
        share = 10 ** (-front_end.dynamic_range_db / (10 if power else 20))
        floor, rise = (np.asarray(share * each, np.float32) for each in (speech, noisy - speech))
        return cls(cosines, inverse, power, floor, rise)

    def __call__(self, log_speech: Array, log_noise: Array) -> Mixed:
        """The speech has its floor in it, and the noise has none. Powers add, and magnitudes do not."""
        floored, noise = np.exp(log_speech), np.exp(np.maximum(log_noise, _FAINTEST))
        if self.power:
            total = floored + noise + self.rise
            return Mixed(np.log(total), floored / total, noise / total)
        speech = np.maximum(floored - self.floor, 0)
        both = np.sqrt(speech**2 + noise**2)
        total = floored + (both - speech) + self.rise
        slope = np.where(speech > 0, speech / both, 1)
        return Mixed(np.log(total), slope * floored / total, noise / both * noise / total)


def cosines_of(front_end: FrontEnd) -> NDArray[np.float32]:
    """Filters × cepstra: the linear map that follows the logarithm."""
    return front_end.mfcc.to_cepstra(np.exp(np.eye(front_end.mfcc.filters, dtype=np.float32)))


def origin_of(acoustic: AcousticModel) -> Origin:
    """A model whose front end removes nothing can do without a stored one."""
    if acoustic.origin:
        return acoustic.origin
    (senones, components, size), cepstra = acoustic.gmm.means.shape, acoustic.front_end.mfcc.cepstra
    identity, nothing = np.eye(size, dtype=np.float32), np.empty((senones, components, 0), np.float32)
    occupancy = np.full(senones, 1 / senones, np.float32)
    return Origin(np.zeros(cepstra, np.float32), occupancy, identity, identity, nothing, nothing)


def speech_shares(acoustic: AcousticModel) -> Array:
    """Each senone's share of the training speech, pauses apart."""
    occupancy = (origin_of(acoustic).occupancy + 1e-9) * ~acoustic.hmms.is_filler
    return np.asarray(occupancy / occupancy.sum())


def senone_cepstra(acoustic: AcousticModel) -> tuple[Array, Array]:
    """Senones × cepstra: the mean and the variance of each whole mixture's static features."""
    origin = origin_of(acoustic)
    gmm, axes = origin.completed(acoustic.gmm), origin.axes[:, : len(origin.mean)].astype(float)
    means, weights = gmm.means @ axes, gmm.weights[..., None]
    centres = (weights * means).sum(axis=1)
    return centres, (weights * (gmm.variances @ axes**2 + (means - centres[:, None]) ** 2)).sum(axis=1)


@cache
def standard_points(dimension: int) -> NDArray[np.float32]:
    """Points whose mean is zero and whose covariance is the identity, so that linear maps come out exact."""
    half = np.random.default_rng(0).standard_normal((max(_POINTS // 2, dimension), dimension))
    for _ in range(20):  # Each axis is also given the same tails, since the mixing is far from linear.
        half = np.sign(half) * np.sort(np.abs(half), axis=0).mean(axis=1)[np.abs(half).argsort(0).argsort(0)]
        left, _, right = np.linalg.svd(half, full_matrices=False)
        half = np.sqrt(len(half)) * left @ right
    return np.vstack([half, -half], dtype=np.float32)


def combine(acoustic: AcousticModel, environment: Environment) -> AcousticModel:
    """The model of the noisy speech. Any PCA is estimated anew for it, with as many dimensions."""
    origin, kept = origin_of(acoustic), acoustic.gmm.means.shape[2]
    clean, present = origin.completed(acoustic.gmm), acoustic.gmm.weights > 0
    axes, covariance, projection = origin.axes, origin.covariance, acoustic.projection
    mixer = Mixer.of(acoustic, environment)
    noisy = _noisy_gaussians(mixer, environment, axes, clean.means[present], clean.variances[present])
    if projection:
        shares = (origin.occupancy[:, None] * clean.weights)[present].astype(float)
        covariance = _noisy_covariance(origin, clean, noisy, shares / shares.sum()).astype(np.float32)
        axes = principal_axes(covariance)
        projection = Projection(axes[:kept])
    means, variances = clean.means.copy(), clean.variances.copy()
    means[present] = noisy.means @ axes.T
    least = _VARIANCE_FLOOR * clean.variances[present] @ (origin.axes @ axes.T) ** 2
    variances[present] = np.maximum(((axes @ noisy.covariances) * axes).sum(axis=2), least)

    mean = environment.removed if acoustic.front_end.subtract_mean else origin.mean
    dropped = means[..., kept:], variances[..., kept:]
    origin = Origin(mean.astype(np.float32), origin.occupancy, covariance, axes, *dropped)
    gmm = Gmm(clean.weights, means[..., :kept].copy(), variances[..., :kept].copy())
    return replace(acoustic, gmm=gmm, projection=projection, origin=acoustic.origin and origin)


class _Gaussians(NamedTuple):
    """Over the front end's frames, with full covariances."""

    means: Array
    covariances: Array
    slopes: Array
    """Gaussians × cepstra × cepstra: how the noisy cepstra follow the clean ones, on average."""


def _noisy_gaussians(
    mixer: Mixer, environment: Environment, axes: Array, means: Array, variances: Array
) -> _Gaussians:
    """`means` and `variances` are Gaussians × dimensions, along `axes`."""
    (count, size), (filters, cepstra) = means.shape, mixer.cosines.shape
    spread = np.kron(np.eye(size // cepstra, dtype=np.float32), mixer.inverse)
    speech_points, noise_points = np.hsplit(standard_points(2 * size), 2)
    noise = (noise_points * np.sqrt(environment.noise_variances) @ spread).astype(np.float32)
    noise[:, :filters] += environment.noise @ mixer.inverse
    log_noise, *noise_deltas = np.hsplit(noise, size // cepstra)
    channel = (environment.channel @ mixer.inverse).astype(np.float32)
    static, *dynamic = np.hsplit(axes @ spread, size // cepstra)

    found = _Gaussians(
        np.empty((count, size)), np.empty((count, size, size)), np.empty((count, cepstra, cepstra))
    )
    for start in range(0, count, _GAUSSIANS_A_BLOCK):
        block = slice(start, start + _GAUSSIANS_A_BLOCK)
        points = means[block, None] + np.sqrt(variances[block, None]) * speech_points
        mixed = mixer(points @ static + channel, log_noise)
        streams = [mixed.logarithms]
        for to_filters, deltas in zip(dynamic, noise_deltas, strict=True):
            streams.append(mixed.by_speech * (points @ to_filters) + mixed.by_noise * deltas)
        frames = np.dstack([stream @ mixer.cosines for stream in streams])
        found.means[block] = frames.mean(axis=1, dtype=float)
        frames -= found.means[block, None]
        found.covariances[block] = frames.mT @ frames / len(noise)
        found.slopes[block] = (mixer.inverse * mixed.by_speech.mean(axis=1)[:, None]) @ mixer.cosines
    found.means[:, :cepstra] -= environment.removed
    return found


def _noisy_covariance(origin: Origin, clean: Gmm, noisy: _Gaussians, shares: Array) -> Array:
    """Of all frames. Diagonal Gaussians miss some of the training covariance, which is carried over too."""
    present, axes = clean.weights > 0, origin.axes.astype(float)

    def between(means: Array) -> Array:
        centred = means - shares @ means
        return np.asarray((centred.T * shares) @ centred)

    modelled = between(clean.means[present] @ axes) + (axes.T * (shares @ clean.variances[present])) @ axes
    slope = np.kron(np.eye(len(axes) // len(origin.mean)), np.tensordot(shares, noisy.slopes, 1))
    missed = slope.T @ (origin.covariance - modelled) @ slope
    return np.asarray(between(noisy.means) + np.tensordot(shares, noisy.covariances, 1) + missed)
