"""The filter and smoother against brute force, which makes no approximation, and the sampler against a closed form."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from fishkit_plugins.calibrated.model.kalman import CHANGE, LEVEL, Parameters, Record, run_filter
from fishkit_plugins.calibrated.model.sampler import effective_share, sample
from fishkit_plugins.calibrated.model.smoother import smooth

CATCH = np.array([0.5, 0.9, 1.3, 1.5, 1.4, 1.0, 0.6, 0.5])
# Year, fraction, index, ln value, variance, and multiple of the noise. The second index drifts less.
SEEN = np.array(
    [
        [0, 0.0, 0, 0.30, 0.0, 0.03],
        [1, 0.0, 0, 0.15, 0.0, 0.03],
        [2, 0.6, 1, 0.20, 0.01, 0.02],
        [3, 0.0, 0, 0.05, 0.0, 0.03],
        [3, 1.0, CHANGE, -0.07, 0.02, 0.0],
        [4, 0.6, 1, -0.25, 0.02, 0.02],
        [5, 0.0, 0, -0.30, 0.0, 0.03],
        [6, 0.6, 1, -0.05, 0.0, 0.02],
        [7, 0.0, 0, -0.10, 0.0, 0.03],
        [7, 1.0, LEVEL, -0.45, 0.04, 0.0],
    ]
)
RECORD = Record(CATCH, SEEN, np.array([[0, 1e4, 1.0], [0, 1e4, 0.2]]))
SETS = np.array(
    [[0.5, 1.0, 2.1, -0.1, 0.06**2, 1.0, 0.05**2], [0.12, -0.2, 3.2, -0.35, 0.08**2, 1.8, 0.1**2]]
)


def brute_force(own, count=200_000):
    """Paths from the model itself, and the log of each one's weight, with a flat prior on each ln q."""
    rng, paths = np.random.default_rng(1), [np.full(count, np.exp(own.start))]
    for catch in CATCH:
        grown = paths[-1] * (1 + own.rate / own.alpha * (1 - paths[-1] ** own.alpha)) - catch / np.exp(
            own.unfished
        )
        paths.append(np.maximum(grown, 1e-6) * rng.lognormal(-own.process / 2, own.process**0.5, count))
    logs, weights = np.log(paths), np.zeros(count)
    for index in (CHANGE, LEVEL, 0, 1):
        year, fraction, _, value, variance, noise = SEEN[SEEN[:, 2] == index].T[:, :, None]
        year, variance = year[:, 0].astype(int), variance + noise * own.noise
        gaps = value - logs[year] * (index != CHANGE) - fraction * (logs[year + 1] - logs[year])
        if index >= 0:
            steps = rng.normal(0, (own.drift * RECORD.catchability[index, 2]) ** 0.5, logs.shape)
            gaps = gaps - np.cumsum(steps, axis=0)[year]
            gaps = gaps - (gaps / variance).sum(axis=0) / (1 / variance).sum()
            weights -= np.log((1 / variance).sum()) / 2
        weights += norm.logpdf(gaps, scale=np.sqrt(variance)).sum(axis=0)
    return logs.T, weights


def test_likelihood_ratios_and_paths_match_brute_force():
    exact = [brute_force(Parameters(*own)) for own in SETS]
    found = run_filter(Parameters(*SETS.T), RECORD)
    ratio = found.log_likelihood[0] - found.log_likelihood[1]
    assert ratio == pytest.approx(logsumexp(exact[0][1]) - logsumexp(exact[1][1]), abs=0.1)
    for i, (logs, weights) in enumerate(exact):
        shares = np.exp(weights - logsumexp(weights))
        mean = shares @ logs
        covariance = (logs - mean).T * shares @ (logs - mean)
        paths = smooth(
            Parameters(*np.tile(SETS[i], (20_000, 1)).T), RECORD, np.random.default_rng(0)
        ).depletion
        assert paths.mean(axis=1) == pytest.approx(mean, abs=0.015)
        assert smooth(Parameters(*SETS.T), RECORD).depletion[:, i] == pytest.approx(mean, abs=0.015)
        assert np.cov(paths) == pytest.approx(covariance, abs=0.0015)
        assert [found.before[i], found.after[i]] == pytest.approx(mean[-2:], abs=0.015)
        variances = [found.before_variance[i], found.after_variance[i]]
        assert variances == pytest.approx(covariance.diagonal()[-2:], abs=0.0015)


def test_with_no_errors_the_filter_follows_the_models_equation_over_a_wide_range():
    rng = np.random.default_rng(0)
    rate, alpha, start = rng.uniform(0.05, 1.0, 300), rng.uniform(-0.2, 2, 300), rng.uniform(-3, 0, 300)
    none = np.zeros(300)
    record = Record(np.array([0.0, 0.01]), np.empty((0, 6)), np.array([[0, 1e4, 1.0]]))
    found = run_filter(Parameters(rate, alpha, none, start, none, none, none), record)
    biomass = np.exp(start)
    for catch in record.catch:
        biomass += rate / alpha * biomass * (1 - biomass**alpha) - catch
    assert found.after == pytest.approx(np.log(biomass), abs=2e-4)


def test_the_sampler_finds_a_normal_posterior_far_narrower_than_its_start():
    root = np.random.default_rng(0).normal(0, 8, (5, 5))
    precision, centre = root @ root.T + np.eye(5), np.array([1.3, -0.7, 0.3, 0.8, -2.2])[:, None]
    points, weights = sample(
        lambda x: -np.einsum("ji,jk,ki->i", x - centre, precision, x - centre) / 2, 5, 4096
    )
    sd = np.diag(np.linalg.inv(precision)) ** 0.5
    assert effective_share(weights) > 0.3
    assert (points - centre) @ weights / sd == pytest.approx(np.zeros(5), abs=0.05)
    assert np.sqrt((points - centre) ** 2 @ weights) == pytest.approx(sd, rel=0.04)
