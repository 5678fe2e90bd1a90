"""The compiled approximation, against a banded solver and against differences."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.continuous_time_in_numpy import PlainModel

TABLES = {
    "r": {"prior": "inverse-gamma", "shape": 3, "scale": 1},
    "alpha": {"prior": "lognormal", "median": 1, "sd_log": 0.5},
    "B0_K": {"prior": "beta", "a": 4, "b": 2},
    "catch_ratio": {"prior": "uniform", "min": 0, "max": 3},
    "process_variance": {"range": [0.001, 0.1]},
}


@pytest.mark.parametrize("seed", range(4))
def test_the_objective_matches_a_banded_solver_with_a_closure_and_gaps(stock, at_start, seed):
    rng, (series, _) = np.random.default_rng(seed), stock(12, closed=[6], seed=seed)
    catch, index = np.array(series.catch), np.array(series.index().values)
    catch[rng.choice([2, 3, 9, 11])] = index[rng.integers(1, 12)] = np.nan
    series = replace(series, catch=catch, indices=[replace(series.index(), values=index)])
    objective, theta, path = at_start(series)
    theta = theta + rng.normal(0, 0.2, len(theta))
    caught, seen = np.flatnonzero(catch > 0), np.flatnonzero(index > 0)
    fished = np.arange(12 * 16 + 1) // 16 != 6
    plain = PlainModel(catch[caught], 16 * caught, 16, index[seen], 16 * seen + 8, len(fished), fished=fished)
    assert objective(theta, path).value == pytest.approx(plain.objective(theta), abs=1e-6)


@pytest.mark.parametrize(
    "data, keys",
    [
        ({}, {"model": "fox"}),
        ({"effort": True, "season": (0.4, 1, 1.6, 1)}, {"robust": True}),
        ({"effort": True, "season": (0, 1, 2, 1), "closed": [4]}, {"parameters": TABLES, "time_step": 0.125}),
    ],
)
def test_the_gradient_matches_differences(stock, at_start, data, keys):
    objective, theta, path = at_start(stock(10, **data)[0], **keys)
    free = objective.parameters.lower < objective.parameters.upper
    point = objective(theta + free * np.random.default_rng(1).normal(0, 0.1, len(theta)), path)
    values = [
        [objective(point.theta + sign * nudge, point.path).value for nudge in 1e-5 * np.eye(len(theta))]
        for sign in (1, -1)
    ]
    np.testing.assert_allclose(point.gradient, np.subtract(*values) / 2e-5, rtol=1e-4, atol=1e-4)


def test_draws_of_the_states_have_the_covariance_of_the_inverse_hessian(stock, at_start):
    objective, theta, path = at_start(stock(6, effort=True)[0], time_step=0.25)
    objective(theta, path)
    x, g, _ = objective.mode.deviations(np.random.default_rng(0), 4000)
    np.testing.assert_allclose(x.var(axis=0), objective.mode.own[:, 0, 0], rtol=0.1)
    weights = np.random.default_rng(1).normal(size=path.shape)
    assert (x @ weights[:, 0] + g @ weights[:, 1]).var() == pytest.approx(
        objective.mode.response(weights)[0], rel=0.1
    )
