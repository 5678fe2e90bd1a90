"""What a fit was compared with, what it predicts there, and the residuals."""

from __future__ import annotations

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
    if fit.estimate.fitted or not (fit.series and fit.history and "B0" in fit.parameters):
        return dict(fit.estimate.fitted)
    history = fit.history
    return {index.name: history.catchability(index) * history.seen_by(index) for index in fit.series.indices}


def residual_values(fit: Fit) -> dict[str, Any]:
    if fit.estimate.residuals or fit.series is None:
        return dict(fit.estimate.residuals)
    if fit.history and fit.series.indices and not fitted_values(fit):
        return {"cpue": surprises(fit, fit.history)}
    logs = {
        name: np.log(observed_values(fit.series, name) / values)
        for name, values in fitted_values(fit).items()
    }
    return {name: np.where(np.isfinite(values), values, np.nan) for name, values in logs.items()}


def expected_next(fit: Fit, history: History, year: int, biomass: float) -> float:
    """For a fit that reads biomass off CPUE: what should follow this exposed biomass in that year."""
    continuous = fit.options.continuous
    f = history.f[year : year + 1 + continuous].mean()
    return fishkit.fish_at_rate(fit.model.curve(fit.parameters), biomass, f, continuous)[0]


def surprises(fit: Fit, history: History) -> Any:
    """By year, ln of next year's biomass over what was expected, or NaN."""
    seen, found = history.exposed, np.full(len(history.exposed), np.nan)
    for year in np.flatnonzero((seen[:-1] > 0) & (seen[1:] > 0)).tolist():
        found[year] = np.log(seen[year + 1] / np.float64(expected_next(fit, history, year, seen[year])))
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
