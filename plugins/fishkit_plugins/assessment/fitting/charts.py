"""The charts of one fit."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import pandas as pd

from fishkit import CatchSeries, Chart, Fit, Guide, Layer
from fishkit_plugins.assessment.fitting.status import quadrant_shares
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import fitted_values, residual_values

_WIDEST_DRAWN = 30.0
_WIDEST_MSY_DRAWN = 10.0


def _label(fit: Fit, text: str, quantity: str = "catch") -> str:
    return fit.series.label(text, quantity) if fit.series else text


def fit_charts(fit: Fit) -> list[Chart]:
    charts = []
    for position, name in enumerate(fitted_values(fit)):
        rows = {"series": name}
        layers = [
            Layer("points", "residuals", "year", "observed", where=rows, label="Observed"),
            Layer("line", "residuals", "year", "fitted", where=rows, label="Fitted"),
        ]
        label = _label(fit, {"catch": "Catch", "cpue": "CPUE", "index": "Index"}.get(name, name), name)
        chart_name = f"fit_{position + 1}" if position else "fit"
        charts.append(
            Chart(
                chart_name,
                f"Fit to {'CPUE' if name == 'cpue' else name}",
                "Year",
                label,
                layers,
                from_zero=True,
            )
        )
    if names := residual_values(fit):
        layer = Layer("points", "residuals", "year", "residual", by="series" if len(names) > 1 else None)
        charts.append(Chart("residuals", "Residuals", "Year", "Residual", [layer], [Guide("y", 0)]))
    return charts


def status_cross(fit: Fit, uncertainty: Uncertainty) -> pd.DataFrame | None:
    """The intervals of the last status as two strokes, unless they would dwarf the plot."""
    if not all(uncertainty.span(name) < _WIDEST_DRAWN for name in ("b_bmsy", "f_fmsy")):
        return None
    b, f, limits = fit.values["b_bmsy"], fit.values["f_fmsy"], uncertainty.limits
    return pd.DataFrame(
        {"b_bmsy": [*limits["b_bmsy"], math.nan, b, b], "f_fmsy": [f, f, math.nan, *limits["f_fmsy"]]}
    )


def _interval_label(fit: Fit) -> str:
    return f"{100 * fit.options.level:g}% interval"


def catch_chart(fit: Fit, uncertainty: Uncertainty) -> Chart:
    band = uncertainty.limits["msy"] if uncertainty.span("msy") < _WIDEST_MSY_DRAWN else None
    layers = [Layer("bars", "trajectory", "year", "catch", label="Catch")]
    guides = [Guide("y", fit.values["msy"], "MSY", band)]
    return Chart("catch", "Catch and MSY", "Year", _label(fit, "Catch"), layers, guides, from_zero=True)


def history_charts(fit: Fit, series: CatchSeries, trajectory: pd.DataFrame) -> Iterator[Chart]:
    charts = {
        "biomass": ("Biomass at the start of the year", series.label("Biomass"), "Bmsy"),
        "b_bmsy": ("Stock size", "B/Bmsy at the year's end", "Bmsy"),
        "f_fmsy": ("Fishing pressure", "F/Fmsy", "Fmsy"),
    }
    for name, (title, axis, reference) in charts.items():
        layers = [
            Layer("line", "trajectory", "year", name, label="Biomass" if name == "biomass" else "Estimate")
        ]
        if trajectory[f"{name}_upper"].notna().any():
            band = Layer(
                "band", "trajectory", "year", f"{name}_lower", f"{name}_upper", label=_interval_label(fit)
            )
            layers.insert(0, band)
        guide = Guide("y", fit.values["bmsy"] if name == "biomass" else 1, reference)
        yield Chart(
            name, title + ", as assumed" * fit.status_assumed, "Year", axis, layers, [guide], from_zero=True
        )


def kobe_chart(fit: Fit, series: CatchSeries, tables: Collection[str]) -> Chart:
    layers = [Layer("line", "trajectory", "b_bmsy", "f_fmsy", label="Year by year")]
    if "status_draws" in tables:
        layers.insert(
            0, Layer("cloud", "status_draws", "b_bmsy", "f_fmsy", label=f"Draws for {series.years[-1]}")
        )
    elif "status_interval" in tables:
        layers.append(Layer("line", "status_interval", "b_bmsy", "f_fmsy", label=_interval_label(fit)))
    for year in dict.fromkeys((int(series.years[0]), int(series.years[-1]))):
        layers.append(
            Layer("points", "trajectory", "b_bmsy", "f_fmsy", where={"year": year}, label=str(year))
        )
    title = "Kobe plot" if fit.verdict == "usable" else f"Kobe plot of a {fit.verdict} fit"
    title = "Kobe plot of the assumed status" if fit.status_assumed else title
    axis = "B/Bmsy" + ", as assumed" * fit.status_assumed
    return Chart(
        "kobe", title, axis, "F/Fmsy", layers, from_zero=True, quadrants=True, shares=quadrant_shares(fit)
    )


def process_error_charts(fit: Fit) -> Iterator[Chart]:
    table = fit.estimate.report.tables.get("process_errors")
    if table is None or not {"year", "estimate"} <= set(table):
        return
    layers = [Layer("bars", "process_errors", "year", "estimate", label="Estimate")]
    if {"lower", "upper"} <= set(table):
        layers.insert(
            0, Layer("band", "process_errors", "year", "lower", "upper", label=_interval_label(fit))
        )
    axis = "Unexplained change in ln biomass"
    yield Chart("process_errors", "Good and bad years (process error)", "Year", axis, layers, [Guide("y", 0)])


def production_chart(fit: Fit) -> Chart:
    layers = [Layer("line", "production", "biomass", "production", label="Model")]
    if fit.series and fit.series.indices and not fit.status_assumed:
        layers.append(
            Layer("points", "trajectory", "index_biomass", "index_production", label="Implied by the index")
        )
    labels = _label(fit, "Biomass"), _label(fit, "Surplus production")
    return Chart("production", "Production curve", *labels, layers, [Guide("y", fit.values["msy"], "MSY")])
