"""Hindcast cross-validation (Carvalho et al. 2021): refit on the years up to t, and predict the index in t + 1.

The refit never sees the predicted year. The prediction uses that year's catch, but not its index or effort.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishkit import CatchSeries, Context, Estimator, Fit, History
from fishkit_plugins.assessment.fits import refit

FEWEST_TRAINING_YEARS = 7
FEWEST_PREDICTIONS = 3
TOO_SHORT = (
    f"it takes {FEWEST_TRAINING_YEARS} years of an index to fit, and {FEWEST_PREDICTIONS} more to predict"
)


@dataclass(frozen=True, eq=False)
class Hindcast:
    """`table` has year, series, observed, predicted (NaN where the refit failed) and naive."""

    table: pd.DataFrame

    @cached_property
    def errors(self) -> pd.Series:
        """Log errors. A failed refit scores as the naive forecast, so every fit is judged on the same years."""
        return pd.Series(np.log(self.table["observed"] / self.table["predicted"].fillna(self.table["naive"])))

    @cached_property
    def failed_years(self) -> list[int]:
        years = self.table["year"].to_numpy()
        return np.setdiff1d(years, years[~np.isnan(self.table["predicted"].to_numpy())]).tolist()

    @property
    def unstable(self) -> bool:
        """Whether over a third of the refits failed."""
        return 3 * len(self.failed_years) > self.table["year"].nunique()

    @cached_property
    def mase(self) -> float:
        """The mean absolute scaled error (Hyndman & Koehler 2006): mean |error| over that of the naive forecast.

        NaN if the hindcast is `unstable`, or the index never changes.
        """
        naive = np.abs(np.log(self.table["observed"] / self.table["naive"])).mean()
        if self.unstable or not naive > 0:
            return math.nan
        return float(self.errors.abs().mean() / naive)


def predictable_years(series: CatchSeries, most: int) -> list[int]:
    """The last years that have a catch and an index; none if there are too few."""
    observed = np.array([index.observed for index in series.indices]).reshape(-1, len(series))
    able = ~np.isnan(series.catch[1:]) & (np.cumsum(observed.any(axis=0))[:-1] >= FEWEST_TRAINING_YEARS)
    # Years that follow a gap serve only where there are too few others, as with a survey every other year.
    for before in (observed[:, :-1], np.cumsum(observed, axis=1)[:, :-1] > 0):
        years = series.years[1:][(observed[:, 1:] & before).any(axis=0) & able][-most:].tolist()
        if len(years) >= FEWEST_PREDICTIONS:
            return years
    return []


def why_no_hindcast(fit: Fit, context: Context) -> str | None:
    if fit.verdict == "invalid":
        return "it is invalid"
    if not context.registry.get(Estimator, fit.options.estimator).capabilities.estimates:
        return "its parameters were not estimated from the data"
    if fit.status_assumed:
        return "its status is assumed, not estimated"
    if fit.history is None:
        return "it has no dynamics to predict with"
    return None


def hindcast(fit: Fit, years: list[int], context: Context) -> Hindcast:
    series = fit.series
    assert series is not None
    rows = []
    for year in years:
        now = year - int(series.years[0])
        past = refit(fit.options, series.until(year - 1), context.branch(f"until {year - 1}"), fit)
        for position, index in enumerate(series.indices):
            earlier = index.values[:now][index.observed[:now]]
            if index.observed[now] and len(earlier):
                predicted = _predict(past, position, float(series.catch[now])) if past else math.nan
                rows.append((year, index.name, index.values[now], predicted, earlier[-1]))
    return Hindcast(pd.DataFrame(rows, columns=["year", "series", "observed", "predicted", "naive"]))


def _predict(past: Fit, position: int, catch: float) -> float:
    if past.series is None or past.history is None or np.isnan(past.history.biomass[-1]):
        return math.nan
    index = past.series.indices[position]
    start = {**past.parameters, "B0": past.history.biomass[-1]}
    ahead = History.simulate(past.model, start, past.options.continuous, catch=np.array([catch]))
    q = past.history.catchability(index)
    if index.se is not None and past.estimate.problem is not None and index.name in past.estimate.fitted:
        q = past.estimate.fitted[index.name][-1] / past.history.seen_by(index)[-1]  # Weighted by `se`.
    # A predicted collapse is a large error, not an infinite one.
    return q * max(ahead.seen_by(index)[0], 1e-3 * past.values["unfished"])
