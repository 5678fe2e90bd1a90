"""The effort step: makes an effort model, and shows it beside the past."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import (
    Brief,
    CatchSeries,
    Chart,
    Context,
    EffortGenerator,
    EffortModel,
    EffortOptions,
    Layer,
    Result,
    Selector,
    StepKind,
    number_text,
)

_FORECAST_YEARS = 10
_FORECAST_DRAWS = 2000


class EffortStep(StepKind):
    """Models fishing effort, for projections and trials to draw from."""

    name = "effort"
    options = EffortOptions
    selector = Selector("generator", EffortGenerator)
    provides = (EffortModel,)

    def check(self, options: EffortOptions, context: Context) -> None:
        context.registry.get(EffortGenerator, options.generator).check(_series(options, context), options)

    def run(self, options: EffortOptions, context: Context) -> Result:
        self.check(options, context)
        series = _series(options, context)
        model = context.registry.get(EffortGenerator, options.generator).generate(series, options, context)
        own = model.report()
        tables, charts, mean = {}, [], None
        if series is not None:
            tables = _past_and_future(model, series, context.rng)
            charts = [_chart(series, bool(tables["history"]["fitted"].notna().any()))]
            mean = tables["history"]["observed"].mean()
        noise = f"Each year adds noise with a standard deviation of {number_text(model.sd)}."
        brief = own.brief or Brief()
        return Result(
            values={"generator": options.generator, "mean": mean, "sd": model.sd, **own.values},
            tables={**own.tables, **tables},
            warnings=own.warnings,
            charts=[*charts, *own.charts],
            summary=[*own.summary, *([noise] if model.sd else [])],
            brief=replace(brief, charts=[*(chart.name for chart in charts), *brief.charts]),
            products=[model],
        )


def _series(options: EffortOptions, context: Context) -> Any:
    return context.take(options.data, CatchSeries) if options.data else None


def _past_and_future(
    model: EffortModel, series: CatchSeries, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    history = pd.DataFrame({"year": series.years, "observed": series.fishing_effort()})
    history["fitted"] = model.fitted(series)
    future = series.years[-1] + 1 + np.arange(_FORECAST_YEARS)
    lower, median, upper = np.quantile(model.draw(future, _FORECAST_DRAWS, rng), [0.05, 0.5, 0.95], axis=0)
    forecast = pd.DataFrame({"year": future, "median": median, "lower": lower, "upper": upper})
    return {"history": history, "forecast": forecast}


def _chart(series: CatchSeries, fitted: bool) -> Chart:
    layers = [
        Layer("band", "forecast", "year", "lower", upper="upper", label="90% of draws"),
        Layer("line", "forecast", "year", "median", label="Forecast"),
        *([Layer("line", "history", "year", "fitted", label="Model")] if fitted else []),
        Layer("points", "history", "year", "observed", label="Observed"),
    ]
    return Chart("effort", "Effort and its model", "Year", series.label("Effort", "effort"), layers)
