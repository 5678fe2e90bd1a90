import numpy as np
import pandas as pd
import pytest

import fishkit


@pytest.fixture(scope="session")
def registry():
    return fishkit.Registry()


@pytest.fixture(scope="session")
def depletion():
    """The model in plain numpy, for arrays of draws. Returns shape (years + 1, draws)."""

    def simulate(production, unfished, start, variance, catch, rng):
        path, expected = [], start
        for taken in [*catch, 0]:
            path.append(expected * np.exp(np.sqrt(variance) * rng.standard_normal(np.shape(unfished))))
            expected = np.maximum(path[-1] + (production(path[-1] * unfished) - taken) / unfished, 0.001)
        return np.array(path)

    return simulate


@pytest.fixture
def stock(depletion):
    """Simulated with r = 0.4, K = 1000 and q = 0.01: fished down, then left to recover."""
    rng, catch = np.random.default_rng(0), np.r_[np.linspace(30, 175, 12), 110, 60, 0, np.full(9, 40)]
    path = depletion(lambda b: 0.4 * b * (1 - b / 1000), 1000, 1.0, 0.03**2, catch, rng)[:-1]
    index = 10 * path * rng.lognormal(0, 0.08, len(catch))
    return pd.DataFrame({"year": 1990 + np.arange(len(catch)), "catch": catch, "index": index})


@pytest.fixture
def series(stock):
    return fishkit.CatchSeries(stock["year"], stock["catch"], None, [fishkit.Index("index", stock["index"])])


@pytest.fixture(scope="session")
def run(registry):
    def run(data, steps=(), **keys):
        fit = {"estimator": "state-space", "chains": 2, "draws": 500, "warmup": 300, **keys}
        scenario = {"data": {"a": {"file": data}}, "fit": {"a": fit}, **dict(steps)}
        return fishkit.run(scenario, plugins=registry)

    return run


@pytest.fixture(scope="session")
def estimate(registry):
    def estimate(series, model="schaefer", seed=0, **keys):
        estimator = registry.get(fishkit.Estimator, "state-space")
        model = registry.get(fishkit.GrowthModel, model) if isinstance(model, str) else model
        return estimator.estimate(series, model, estimator.options(**keys), fishkit.Context(registry, seed))

    return estimate
