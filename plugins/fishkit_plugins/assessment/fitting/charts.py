"""The charts of one fit."""

from __future__ import annotations

import math

import pandas as pd

from fishkit import CatchSeries, Chart, Fit, Guide, Layer
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import fitted_values, residual_values

_WIDEST_DRAWN = 30.0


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
        charts.append(Chart(chart_name, f"Fit to {name}", "Year", label, layers, from_zero=True))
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


def history_charts(fit: Fit, series: CatchSeries, with_band: bool, with_cross: bool) -> list[Chart]:
    label = f"{100 * fit.options.level:g}% interval"
    layers = [Layer("line", "trajectory", "year", "biomass", label="Biomass")]
    if with_band:
        layers.insert(
            0, Layer("band", "trajectory", "year", "biomass_lower", upper="biomass_upper", label=label)
        )
    bmsy = [Guide("y", fit.values["bmsy"], "Bmsy")]
    path = [Layer("line", "trajectory", "b_bmsy", "f_fmsy", label="Year by year")]
    if with_cross:
        path.append(Layer("line", "status_interval", "b_bmsy", "f_fmsy", label=label))
    title = "Kobe plot" if fit.verdict == "usable" else f"Kobe plot of a {fit.verdict} fit"
    for year in dict.fromkeys((int(series.years[0]), int(series.years[-1]))):
        path.append(Layer("points", "trajectory", "b_bmsy", "f_fmsy", where={"year": year}, label=str(year)))
    return [
        Chart(
            "biomass", "Biomass at the start of the year", "Year", series.label("Biomass"), layers, bmsy, True
        ),
        Chart("kobe", title, "B/Bmsy", "F/Fmsy", path, from_zero=True, quadrants=True),
    ]


def production_chart(fit: Fit) -> Chart:
    layers = [Layer("line", "production", "biomass", "production", label="Model")]
    if fit.series and fit.series.indices:
        layers.append(
            Layer("points", "trajectory", "index_biomass", "index_production", label="Implied by the index")
        )
    labels = _label(fit, "Biomass"), _label(fit, "Surplus production")
    return Chart("production", "Production curve", *labels, layers, [Guide("y", fit.values["msy"], "MSY")])
