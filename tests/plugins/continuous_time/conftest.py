import numpy as np
import pytest

import fishkit
from fishkit_plugins.continuous_time.model.grid import TimeGrid
from fishkit_plugins.continuous_time.model.objective import Objective
from fishkit_plugins.continuous_time.model.parameters import Parameterisation
from fishkit_plugins.continuous_time.model.starts import starts

REGISTRY = fishkit.Registry()
ESTIMATOR = REGISTRY.get(fishkit.Estimator, "continuous-time")


def _inputs(series, keys):
    options = ESTIMATOR.options(**keys)
    return series, REGISTRY.get(fishkit.GrowthModel, options.model), options, fishkit.Context(REGISTRY)


@pytest.fixture(scope="session")
def estimate():
    def make(series, previous=None, **keys):
        inputs = _inputs(series, keys)
        return ESTIMATOR.reestimate(previous, *inputs) if previous else ESTIMATOR.estimate(*inputs)

    return make


@pytest.fixture(scope="session")
def at_start():
    """The objective, and its first start."""

    def make(series, **keys):
        _, model, options, _ = _inputs(series, keys)
        grid = TimeGrid.of(series, options)
        objective = Objective(grid, Parameterisation(grid, model, options.parameters))
        return objective, *next(starts(objective, series))

    return make


@pytest.fixture(scope="session")
def stock():
    """A Schaefer stock with MSY 125 and Bmsy 500, and its biomass at the start of each year and the last's end.

    `season` multiplies F in each of the year's equal parts, which the catches cover.
    """

    def make(years=24, season=(1,), timing=0.5, closed=(), seed=0, effort=False):
        rng, steps, parts = np.random.default_rng(seed), 48, len(season)
        time = np.arange(years * steps) / steps
        f = 0.25 - 0.18 * np.cos(time / 2.6)
        f = f * np.tile(np.repeat(season, steps // parts), years) * rng.lognormal(0, 0.1, years).repeat(steps)
        f[np.isin(time // 1, closed)] = 0
        biomass = [900.0]
        for rate, shock in zip(f, rng.normal(0, 0.04 / steps**0.5, len(f)), strict=True):
            biomass.append(biomass[-1] * np.exp((0.5 * (1 - biomass[-1] / 1000) - rate) / steps + shock))
        biomass, calendar = np.array(biomass), 2000 + np.arange(years)

        def recorded(rates):
            totals = (
                rates.reshape(years * parts, -1).sum(axis=1) / steps * rng.lognormal(0, 0.04, years * parts)
            )
            return fishkit.Observations(2000 + np.arange(years * parts) / parts, totals, 1 / parts)

        catch, days = recorded(f * biomass[:-1]), recorded(1000 * f) if effort else None
        seen = 0.02 * biomass[round(timing * steps) :: steps][:years] * rng.lognormal(0, 0.06, years)
        series = fishkit.CatchSeries(
            calendar,
            catch.yearly(calendar),
            days and days.yearly(calendar),
            [fishkit.Index("index_survey", seen, timing=timing)],
            catch_detail=catch,
            effort_detail=days,
        )
        return series, biomass[::steps]

    return make
