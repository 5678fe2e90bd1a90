"""What a fit was compared with, what it predicts there, and the residuals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import fishkit
from fishkit import CatchSeries, Fit, History


def observed_values(series: CatchSeries, name: str) -> Any:
    named = {"catch": series.catch} | {index.name: index.values for index in series.indices}
    return series.cpue() if name == "cpue" and name not in named else named[name]


def fitted_values(fit: Fit) -> dict[str, Any]:
    """By series. Empty for a fit that reads biomass off CPUE, and so reproduces it exactly."""
    if (
        fit.estimate.fitted
        or fit.status_assumed
        or not (fit.series and fit.history and "B0" in fit.parameters)
    ):
        return dict(fit.estimate.fitted)
    history = fit.history
    return {index.name: history.catchability(index) * history.seen_by(index) for index in fit.series.indices}


def is_regression(fit: Fit) -> bool:
    """Whether it reads biomass off CPUE, or has none, in place of running a stock through the catches."""
    estimate = fit.estimate
    return "B0" not in fit.parameters and estimate.draws is None and estimate.nll is None


def indexed_years(series: CatchSeries) -> Any:
    """Whether each year has an observation of any index."""
    return np.any([np.zeros(len(series), dtype=bool), *(index.observed for index in series.indices)], axis=0)


def residual_values(fit: Fit) -> dict[str, Any]:
    if fit.estimate.residuals or fit.status_assumed or fit.series is None:
        return dict(fit.estimate.residuals)
    fitted = fitted_values(fit)
    if fit.history and fit.series.indices and not fitted:
        return {"cpue": surprises(fit.history.exposed, expectation(fit, fit.history))}
    logs = {name: np.log(observed_values(fit.series, name) / values) for name, values in fitted.items()}
    return {name: np.where(np.isfinite(values), values, np.nan) for name, values in logs.items()}


def scatter(fit: Fit) -> float:
    """The root mean square of ln(observed/fitted), weighted as in the fit, or of a regression's surprises."""
    if fit.series is None:
        return np.nan
    if (problem := fit.estimate.problem) is not None and problem.logarithmic:
        _, residuals, weights = problem.misfit(fit.estimate.point)
        return float(np.sqrt(np.average(residuals[:-1] ** 2, weights=weights[:-1])))
    logs = [np.log(observed_values(fit.series, name) / values) for name, values in fitted_values(fit).items()]
    if not logs and fit.history is not None:
        logs = [surprises(fit.history.exposed, expectation(fit, fit.history))]
    known = np.concatenate([np.empty(0), *(values[np.isfinite(values)] for values in logs)])
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def parameter_count(fit: Fit) -> int:
    if fit.estimate.problem is not None:
        return fit.estimate.problem.estimated
    return 2 if fit.estimate.reference else len(fit.model.parameters) + 1 + ("B0" in fit.parameters)


def expectation(fit: Fit, history: History) -> Callable[[int, float], float]:
    """For a fit that reads biomass off CPUE: what should follow an exposed biomass in a given year."""
    curve, f, continuous = fit.model.curve(fit.parameters), history.f, fit.options.continuous
    between = (f[:-1] + f[1:]) / 2 if continuous else f[:-1]
    return lambda year, biomass: fishkit.fish_at_rate(curve, biomass, between[year], continuous)[0]


def surprises(seen: Any, expected: Callable[[int, float], float]) -> Any:
    """By year, ln of next year's biomass over what was expected, or NaN."""
    found = np.full(len(seen), np.nan)
    for year in np.flatnonzero((seen[:-1] > 0) & (seen[1:] > 0)).tolist():
        found[year] = np.log(seen[year + 1] / np.float64(expected(year, seen[year])))
    return np.where(np.isfinite(found), found, np.nan)


def residual_table(fit: Fit) -> pd.DataFrame | None:
    series, fitted, residuals = fit.series, fitted_values(fit), residual_values(fit)
    names = list(fitted | residuals)
    if series is None or not names:
        return None
    blank = np.full(len(series), np.nan)
    return pd.DataFrame(
        {
            "year": np.tile(series.years, len(names)),
            "series": np.repeat(names, len(series)),
            "observed": np.concatenate([observed_values(series, name) for name in names]),
            "fitted": np.concatenate([fitted.get(name, blank) for name in names]),
            "residual": np.concatenate([residuals.get(name, blank) for name in names]),
        }
    )
