"""The filter against a particle filter, which makes no approximation, and the sampler against a closed form."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from fishkit_plugins.calibrated.kalman import draw_paths, log_likelihoods
from fishkit_plugins.calibrated.priors import Belief
from fishkit_plugins.calibrated.sampler import sample

CATCH = np.array([0.5, 0.9, 1.3, 1.5, 1.4, 1.0, 0.6, 0.5])
# Year, fraction, index, ln value, variance. Two indices with their own times, and a stated final depletion.
SEEN = np.array(
    [
        [0, 0.0, 0, 0.30, 0.0],
        [1, 0.0, 0, 0.15, 0.0],
        [2, 0.6, 1, 0.20, 0.01],
        [3, 0.0, 0, 0.05, 0.0],
        [4, 0.6, 1, -0.25, 0.02],
        [5, 0.0, 0, -0.30, 0.0],
        [6, 0.6, 1, -0.05, 0.0],
        [7, 0.0, 0, -0.10, 0.0],
        [7, 1.0, -1, -0.45, 0.04],
    ]
)
POINTS = np.log([[0.25, 1.0, 2.0, 0.9, 0.06, 0.15, 0.2], [0.15, 1.2, 0.8, 0.7, 0.08, 0.25, 0.1]])


def brute_force(point, count=200_000):
    """Paths from the model itself, and the log of each one's weight, with a flat prior on each ln q."""
    fmsy, msy, n, start, process, *noise = np.exp(point)
    unfished, rng = msy / fmsy * n ** (1 / (n - 1)), np.random.default_rng(1)
    paths = [np.full(count, start)]
    for catch in CATCH:
        grown = paths[-1] * (1 + fmsy * n / (n - 1) * (1 - paths[-1] ** (n - 1))) - catch / unfished
        paths.append(np.maximum(grown, 1e-6) * rng.lognormal(0, process, count))
    logs, weights = np.log(paths), np.zeros(count)
    for index in (-1, 0, 1):
        year, fraction, _, value, variance = SEEN[SEEN[:, 2] == index].T[:, :, None]
        year = year[:, 0].astype(int)
        gaps = value - logs[year] - fraction * (logs[year + 1] - logs[year])
        if index >= 0:
            variance = variance + noise[index] ** 2
            gaps = gaps - (gaps / variance).sum(axis=0) / (1 / variance).sum()
            weights -= np.log((1 / variance).sum()) / 2
        weights += norm.logpdf(gaps, scale=np.sqrt(variance)).sum(axis=0)
    return logs.T, weights


def test_likelihood_ratios_and_paths_match_brute_force():
    exact = [brute_force(point) for point in POINTS]
    found = log_likelihoods(POINTS, CATCH, SEEN)
    assert found[0] - found[1] == pytest.approx(logsumexp(exact[0][1]) - logsumexp(exact[1][1]), abs=0.1)
    for point, (logs, weights) in zip(POINTS, exact, strict=True):
        shares = np.exp(weights - logsumexp(weights))
        paths, _ = draw_paths(np.tile(point, (20_000, 1)), CATCH, SEEN, np.random.default_rng(0))
        mean = shares @ logs
        assert paths.mean(axis=0) == pytest.approx(mean, abs=0.015)
        assert np.cov(paths.T) == pytest.approx((logs - mean).T * shares @ (logs - mean), abs=0.0015)


def test_the_sampler_finds_a_normal_posterior_far_narrower_than_its_prior():
    belief, rng = Belief(np.full(5, np.log(0.1)), np.ones(5)), np.random.default_rng(0)
    prior = belief.draw(400_000, rng)
    root = rng.normal(0, 8, (5, 5))
    precision, centre = root @ root.T, np.array([-1.0, -3.0, -2.0, -1.5, -2.5])
    points, converged = sample(
        lambda x: -np.einsum("ij,jk,ik->i", x - centre, precision, x - centre) / 2, belief, 4000, rng
    )
    prior_precision = np.linalg.inv(np.cov(prior.T))
    covariance = np.linalg.inv(precision + prior_precision)
    mean, sd = (
        covariance @ (precision @ centre + prior_precision @ prior.mean(axis=0)),
        np.diag(covariance) ** 0.5,
    )
    assert converged
    assert (points.mean(axis=0) - mean) / sd == pytest.approx(np.zeros(5), abs=0.1)
    assert points.std(axis=0) == pytest.approx(sd, rel=0.06)
