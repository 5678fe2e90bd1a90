"""What the advice reads from a fit and its data."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishkit import CatchSeries, Fit, Stocks

Array = NDArray[np.float64]

_RECENT_YEARS = 3
# A year counts in full if its catch is this share of a good year's, and for less as it nears a closure.
_OPEN = 0.3
# The mean change in ln index over two years that is expected of any stock, with the weight of so many changes.
_USUAL_SWING, _USUAL_WEIGHT = 0.5, 4
# For a fit that gives no intervals, and the least for one whose intervals take its model as right.
_UNKNOWN_SD, _LEAST_SD = 0.8, 0.45
# Fewer values of an index cannot show a change.
FEWEST_VALUES = 3


class ModelIndicators(NamedTuple):
    """Each is a number, or an array with one for each stock. `sd` is that of ln(catch at Fmsy)."""

    msy: Array
    b_bmsy: Array
    catch_at_fmsy: Array
    sd: Array

    @classmethod
    def of(cls, fit: Fit) -> ModelIndicators:
        stated, best = fit.estimate.intervals, Stocks.of(fit)
        sd = _UNKNOWN_SD
        if {"msy", "b_bmsy"} <= stated.keys():
            spans = [math.log(stated[name][2] / stated[name][1]) for name in ("msy", "b_bmsy")]
            sd = math.hypot(*spans) / (2 * NormalDist().inv_cdf((1 + fit.options.level) / 2))
        found = fit.values["msy"], fit.values["b_bmsy"], best.catch_at(best.fmsy)[0], np.fmax(sd, _LEAST_SD)
        return cls(*np.array(found))


class DataIndicators(NamedTuple):
    """Each is a number, or an array with one for each stock. The index is over its mean in the years of fishing."""

    usual_catch: Array  # the mean catch since the index began
    peak: Array  # the highest three years' catch, over that
    coverage: Array  # the share of all the catch that was taken since the index began
    years: Array  # how many years have an index
    latest: Array  # the index in the last year
    earlier: Array  # and in the year before
    swing: Array  # the mean change in ln index over two years, over the usual one
    recent_rate: Array  # the recent catch, over the recent index
    recently_open: Array  # from 0, if the recent years were closed, to 1

    @classmethod
    def of(cls, catch: Array, index: Array, observed: NDArray[np.bool_]) -> DataIndicators:
        """Years are along the first axis. `index` has a value in every year, and `observed` says which are real."""
        begun = (np.cumsum(observed, axis=0) > 0) | ~observed.any(axis=0)
        fished = np.minimum(catch * catch.sum(axis=0) / (_OPEN * (catch**2).sum(axis=0)), 1) + 1e-9
        usual, level = (np.average(values, axis=0, weights=fished * begun) for values in (catch, index))
        index, recent, pairs = index / level, np.s_[-_RECENT_YEARS:], observed[2:] & observed[:-2]
        changes = np.abs(np.log(index[2:] / index[:-2])).sum(axis=0, where=pairs)
        return cls(
            usual,
            np.max((catch[2:] + catch[1:-1] + catch[:-2]) / 3, axis=0, initial=0) / usual,
            catch.sum(axis=0, where=begun) / catch.sum(axis=0),
            observed.sum(axis=0),
            index[-1],
            index[-2:][0],
            (changes / _USUAL_SWING + _USUAL_WEIGHT) / (pairs.sum(axis=0) + _USUAL_WEIGHT),
            (fished * catch)[recent].sum(axis=0) / (fished * index)[recent].sum(axis=0),
            fished[recent].mean(axis=0),
        )

    @classmethod
    def of_fit(cls, fit: Fit) -> DataIndicators:
        series, history = fit.series, fit.history
        assert series is not None and history is not None
        fitted = _filled(np.sqrt(history.biomass[:-1] * history.biomass[1:]))
        residuals = np.full(len(series), np.nan) if fit.status_assumed else _mean_residuals(series, fitted)
        observed = np.isfinite(residuals)
        index = fitted * (_filled(np.exp(residuals)) if observed.any() else 1.0)
        catch = np.where(np.isin(series.years, series.incomplete), np.nan, series.catch)
        return cls.of(_filled(catch, 0.0), index, observed)


def _mean_residuals(series: CatchSeries, fitted: Array) -> Array:
    """ln of the indices over the fitted stock, by year. Added back to it, they join indices of any scale into one.

    Each is weighed by how closely it follows the fitted stock. NaN is a year with no index.
    """
    total, weight = np.zeros((2, len(series)))
    distinct: list[Array] = []
    for index in sorted(series.indices, key=lambda index: -index.observed.sum()):
        years, logs = index.observed, np.log(np.where(index.observed, index.values, np.nan) / fitted)
        repeats = any(np.std((logs - other)[years]) < 0.01 for other in distinct if years.any())
        if years.sum() >= FEWEST_VALUES and not repeats:
            distinct.append(logs)
            precision = 1 / (logs[years].var() + 0.01)
            total[years] += precision * (logs[years] - logs[years].mean())
            weight[years] += precision
    return np.divide(total, weight, out=np.full(len(series), np.nan), where=weight > 0)


def _filled(values: Array, least: float = 1e-300) -> Array:
    """Gaps are bridged by straight lines, and the ends held level."""
    known = np.flatnonzero(values >= least)
    return np.interp(np.arange(len(values)), known, values[known])
