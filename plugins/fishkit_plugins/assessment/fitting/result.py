"""A fit as values and tables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, CatchSeries, Chart, Fit, History, Result
from fishkit_plugins.assessment.fits import DERIVED
from fishkit_plugins.assessment.fitting.charts import (
    fit_charts,
    history_charts,
    production_chart,
    status_cross,
)
from fishkit_plugins.assessment.fitting.status import msy_sentence, status_sentence, status_values
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import residual_table

_VERDICTS = {
    "doubtful": "Doubtful: read the warnings before using this.",
    "invalid": "Invalid: it gives no MSY.",
}


def fit_result(fit: Fit, uncertainty: Uncertainty) -> Result:
    own, status = fit.estimate.report, status_values(fit)
    values: dict[str, Any] = {**fit.values, "nll": fit.estimate.nll, "rss": None}
    if fit.estimate.converged is not None:
        values["converged"] = fit.estimate.converged
    values |= {name: value for name, value in own.values.items() if name not in fit.values}
    values |= {**status, "interval_method": uncertainty.method, **uncertainty.values, "verdict": fit.verdict}
    tables = {"trajectory": _trajectory(fit, uncertainty), "intervals": _intervals(fit, uncertainty)}
    charts: list[Chart] = []
    if fit.verdict != "invalid" and (residuals := residual_table(fit)) is not None:
        tables["residuals"] = residuals
        charts += fit_charts(fit)
    if fit.series and fit.history:
        if (cross := status_cross(fit, uncertainty)) is not None:
            tables["status_interval"] = cross
        charts += history_charts(fit, fit.series, uncertainty.biomass is not None, cross is not None)
    if fit.dynamic:
        tables["production"] = _production(fit)
        charts.append(production_chart(fit))
    summary = [_VERDICTS.get(fit.verdict)]
    if fit.verdict == "usable":
        summary += [f"Usable. {msy_sentence(fit, uncertainty)}", status_sentence(fit, status)]
    return Result(
        values,
        tables
        | {name: table for name, table in own.tables.items() if name not in ("trajectory", "intervals")},
        [*fit.reasons, *own.warnings, *uncertainty.notes],
        [*(chart for chart in charts if chart.name not in {c.name for c in own.charts}), *own.charts],
        [*filter(None, summary), *own.summary],
        _brief(fit, uncertainty, charts),
    )


def _brief(fit: Fit, uncertainty: Uncertainty, charts: list[Chart]) -> Brief:
    own = fit.estimate.report.brief or Brief()
    pictures = [chart.name for chart in charts[:1] if chart.name == "fit"]
    pictures += [chart.name for chart in charts if chart.name == "biomass"]
    shown = [name for name in _headline_names(fit) if np.isfinite(fit.values[name])]
    return replace(
        own,
        values=["verdict", *([] if uncertainty.limits else shown), *own.values],
        tables={**({"intervals": ()} if uncertainty.limits else {}), **own.tables},
        charts=[*pictures, *own.charts],
    )


def _headline_names(fit: Fit) -> list[str]:
    growth = [parameter.name for parameter in fit.model.parameters]
    return [name for name in (*growth, "q", "B0", *DERIVED[1:]) if name in fit.values]


def _intervals(fit: Fit, uncertainty: Uncertainty) -> pd.DataFrame:
    order = dict.fromkeys([*DERIVED[1:], *_headline_names(fit), *uncertainty.limits])
    names = [name for name in order if name in uncertainty.limits]
    rows = np.array([(fit.values[name], *uncertainty.limits[name]) for name in names]).reshape(-1, 3)
    # Rounding must not put a fixed parameter outside its own interval.
    rows = np.where(np.isclose(rows, rows[:, :1], rtol=1e-12, atol=0), rows[:, :1], rows)
    return pd.DataFrame({"name": names, "estimate": rows[:, 0], "lower": rows[:, 1], "upper": rows[:, 2]})


def _trajectory(fit: Fit, uncertainty: Uncertainty) -> pd.DataFrame:
    series = fit.series
    if series is None:
        return pd.DataFrame(columns=["year", "biomass", "f", "predicted_catch"], dtype=float)
    blank = np.full(len(series) + 1, np.nan)
    history = fit.history or History(blank, blank[1:], blank[1:])
    lower, upper = (blank, blank) if uncertainty.biomass is None else uncertainty.biomass
    columns = {
        "year": series.years,
        "biomass": history.biomass[:-1],
        "f": history.f,
        "predicted_catch": fit.estimate.fitted.get("catch", history.catch),
        "catch": series.catch,
        "biomass_lower": lower[:-1],
        "biomass_upper": upper[:-1],
        "end_biomass": history.biomass[1:],
        "b_bmsy": history.biomass[1:] / fit.values["bmsy"],
        "f_fmsy": history.f / fit.values["fmsy"],
    }
    seen = _seen_biomass(fit, series, history)
    # What the index says the stock produced, to set against the fitted curve.
    if fit.options.continuous:
        change = np.concatenate([[np.nan], (seen[2:] - seen[:-2]) / 2, [np.nan]])[: len(series)]
    else:
        change = np.append(np.diff(seen), np.nan)
    return pd.DataFrame(columns | {"index_biomass": seen, "index_production": change + series.catch})


def _seen_biomass(fit: Fit, series: CatchSeries, history: History) -> Any:
    if fit.history is None or not series.indices:
        return np.full(len(series), np.nan)
    return series.index().values / history.catchability(series.index())


def _production(fit: Fit) -> pd.DataFrame:
    unfished = fit.model.reference_points(fit.parameters).unfished
    biomass = unfished * np.linspace(1e-9, 1, 51)
    return pd.DataFrame(
        {"biomass": biomass, "production": fit.model.production(biomass, *fit.model.rows(fit.parameters)[0])}
    )
