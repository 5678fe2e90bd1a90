"""A fit as values and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, CatchSeries, Chart, Fit, History, Result
from fishkit_plugins.assessment.fits import DERIVED
from fishkit_plugins.assessment.fitting.charts import (
    catch_chart,
    fit_charts,
    history_charts,
    kobe_chart,
    process_error_charts,
    production_chart,
    status_cross,
)
from fishkit_plugins.assessment.fitting.status import (
    drawn_status,
    headline,
    key_figures,
    msy_sentence,
    status_sentence,
    status_values,
    yearly_status,
)
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty, tails
from fishkit_plugins.assessment.observations import residual_table
from fishkit_plugins.assessment.validation.verdict import reason_for_verdict

_BAND_DRAWS = 2500
_CLOUD_DRAWS = 500
_PANELS = ("catch", "fit", "b_bmsy", "f_fmsy")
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
    caught = fit.series.catch[np.isfinite(fit.series.catch)] if fit.series else np.empty(0)
    values |= {"status_assumed": fit.status_assumed, "last_catch": caught[-1] if len(caught) else None}
    drawn = drawn_status(fit, _BAND_DRAWS)
    tables = {"trajectory": _trajectory(fit, uncertainty, drawn), "intervals": _intervals(fit, uncertainty)}
    charts: list[Chart] = []
    if fit.verdict != "invalid" and (residuals := residual_table(fit)) is not None:
        tables["residuals"] = residuals
        charts += fit_charts(fit)
    if fit.series and fit.history:
        if (cross := status_cross(fit, uncertainty)) is not None:
            tables["status_interval"] = cross
        if drawn and not fit.status_assumed:
            step = -(-len(drawn["b_bmsy"]) // _CLOUD_DRAWS)
            tables["status_draws"] = pd.DataFrame({name: paths[::step, -1] for name, paths in drawn.items()})
        charts += [
            *history_charts(fit, fit.series, tables["trajectory"]),
            kobe_chart(fit, fit.series, tables),
        ]
    if fit.series and fit.verdict != "invalid":
        charts += [catch_chart(fit, uncertainty), *process_error_charts(fit)]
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
        _brief(fit, uncertainty, status, [chart.name for chart in charts]),
    )


def _brief(fit: Fit, uncertainty: Uncertainty, status: dict[str, Any], charts: list[str]) -> Brief:
    own = fit.estimate.report.brief or Brief()
    shown = [name for name in _headline_names(fit) if np.isfinite(fit.values[name])]
    codes = [warning.code for warning in (*fit.reasons, *uncertainty.notes)]
    return replace(
        own,
        values=["verdict", *([] if uncertainty.limits else shown), *own.values],
        tables={**({"intervals": ()} if uncertainty.limits and not fit.status_assumed else {}), **own.tables},
        charts=[*(name for name in ("fit", "biomass") if name in charts), *own.charts],
        headline=own.headline or headline(fit),
        figures=own.figures or key_figures(fit, uncertainty, status),
        confidence=own.confidence or fit.verdict,
        because=own.because or reason_for_verdict(fit),
        caveats=list(
            dict.fromkeys([*codes, *(own.caveats or (w.code for w in fit.estimate.report.warnings))])
        ),
        panels=[name for name in _panels(fit, own) if name in charts or name in own.panels],
        labels={"status_draws": "Draws of the last year's status", **own.labels},
        units={**(fit.series.units if fit.series else {}), **own.units},
    )


def _panels(fit: Fit, own: Brief) -> Sequence[str]:
    """Where the status is assumed, the catch is the only evidence, and leads."""
    return ("catch", *own.panels) if fit.status_assumed else own.panels or _PANELS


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


def _trajectory(fit: Fit, uncertainty: Uncertainty, drawn: dict[str, Any]) -> pd.DataFrame:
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
        **yearly_status(fit, history),
    }
    seen = _seen_biomass(fit, series, history)
    # What the index says the stock produced, to set against the fitted curve.
    if fit.options.continuous:
        change = np.concatenate([[np.nan], (seen[2:] - seen[:-2]) / 2, [np.nan]])[: len(series)]
    else:
        change = np.append(np.diff(seen), np.nan)
    columns |= {"index_biomass": seen, "index_production": change + series.catch}
    for name in ("b_bmsy", "f_fmsy"):
        band = np.quantile(drawn[name], tails(fit.options.level), axis=0) if drawn else (blank[1:], blank[1:])
        columns[f"{name}_lower"], columns[f"{name}_upper"] = band
    return pd.DataFrame(columns)


def _seen_biomass(fit: Fit, series: CatchSeries, history: History) -> Any:
    if fit.history is None or fit.status_assumed or not series.indices:
        return np.full(len(series), np.nan)
    return series.index().values / history.catchability(series.index())


def _production(fit: Fit) -> pd.DataFrame:
    unfished = fit.model.reference_points(fit.parameters).unfished
    biomass = unfished * np.linspace(1e-9, 1, 51)
    return pd.DataFrame(
        {"biomass": biomass, "production": fit.model.production(biomass, *fit.model.rows(fit.parameters)[0])}
    )
