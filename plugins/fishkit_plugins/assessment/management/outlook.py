"""The `outlook` step: the stock and the catch by year, if one level of fishing is kept up."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fishkit import (
    LIMIT_B_BMSY,
    Brief,
    Chart,
    Context,
    Fit,
    Guide,
    KeyFigure,
    Layer,
    Options,
    RandomNumbers,
    Ref,
    Result,
    StepError,
    StepKind,
    Stocks,
    Trajectory,
    number_text,
    percent_text,
)
from fishkit_plugins.assessment.fitting.status import about

YEARS = 10
# How far the year of rebuilding is looked for.
_LONGEST = 50
_FEWEST_FUTURES = 2000
_BAND = (0.1, 0.5, 0.9)
_LABELS = {
    "outlook": "Outlook",
    "outlook.b_bmsy": "B/Bmsy as the year begins",
    "outlook.p_overfished": "Risk of being overfished",
    "outlook.p_below_limit": f"Risk of being below {LIMIT_B_BMSY:g} Bmsy",
    "effort_multiplier": "Fishing, over that of the last three years",
    "rebuilt_year": "Year of rebuilding",
}


class OutlookOptions(Options):
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The assessment or fit to start from.")
    catch: float | None = Field(
        None, ge=0, description="Next year's catch. The rate of fishing that takes it is then kept up."
    )
    effort: float | None = Field(
        None,
        ge=0,
        le=100,
        description="Or, the fishing as a multiple of the last three years'. By default 1.",
    )
    years: int = Field(YEARS, ge=1, le=_LONGEST, description="How many years to show.")

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        if self.catch is not None and self.effort is not None:
            raise ValueError("Give either `catch` or `effort`, not both.")
        return self


class OutlookStep(StepKind):
    """What one catch or one level of fishing would do to the stock over the next years."""

    name = "outlook"
    options = OutlookOptions

    def run(self, options: OutlookOptions, context: Context) -> Result:
        fit = context.take(options.fit, Fit)
        if not can_look_ahead(fit):
            raise StepError(
                f"{options.fit} does not say how the stock grows, or where it stands now.",
                code="no-dynamics",
                remedy="Start from an `assess` step.",
            )
        effort = 1.0 if options.effort is None else options.effort
        return outlook(fit, context.seed, options.catch, effort, options.years)


def can_look_ahead(fit: Fit) -> bool:
    return bool(fit.dynamic and fit.series and fit.history and np.isfinite(fit.history.biomass[-1]))


def outlook(
    fit: Fit, seed: int, catch: float | None, effort: float = 1.0, years: int = YEARS, advised: bool = False
) -> Result:
    """Every draw of the fit counts alike, so the first year's risk is that of the status.

    The futures depend on the seed alone, so that two outlooks differ only by their fishing.
    """
    assert fit.series is not None
    drawn = Stocks.of(fit, fit.draws)
    drawn = drawn[np.isfinite(drawn.biomass / drawn.bmsy + drawn.fmsy)]
    if "b_bmsy" in fit.estimate.intervals and (middle := np.median(drawn.biomass / drawn.bmsy)) > 0:
        # The status is centred on the estimator's own figure in the same way.
        drawn = replace(drawn, biomass=drawn.biomass * fit.values["b_bmsy"] / middle)
    count = len(drawn) * math.ceil(_FEWEST_FUTURES / len(drawn)) if drawn.process_sd.any() else len(drawn)
    stocks, random = drawn.in_turn(range(count)), RandomNumbers(seed, range(count), count)
    f = (
        effort * stocks.recent_f
        if catch is None
        else stocks.project(catch=[catch], most_f=stocks.most_f).f[0]
    )

    def run(length: int) -> Trajectory:
        rates = np.broadcast_to(f, (length, count))
        return stocks.project(f=rates, shocks=stocks.shocks(random, length), most_f=stocks.most_f)

    ran, first = run(years), int(fit.series.years[-1]) + 1
    status, catches = ran.biomass[:-1] / stocks.bmsy, ran.catch
    table = pd.DataFrame({"year": first + np.arange(years)})
    for name, values in (("catch", catches), ("b_bmsy", status)):
        table[f"{name}_lower"], table[name], table[f"{name}_upper"] = np.quantile(values, _BAND, axis=1)
    table["f_fmsy"] = np.median(ran.f / stocks.fmsy, axis=1)
    found = fit.draws is not None and not fit.status_assumed
    for name, limit in (("p_overfished", 1.0), ("p_below_limit", LIMIT_B_BMSY)):
        table[name] = (status < limit).mean(axis=1) if found else np.nan
    if catch is not None:
        table.loc[0, ["catch_lower", "catch", "catch_upper"]] = min(catch, table["catch"][0])
        with np.errstate(all="ignore"):
            effort = float(np.median(f / stocks.recent_f)) if catch else 0.0
    medians = table["b_bmsy"].to_numpy()
    if medians.max() < 1 and table["f_fmsy"][0] < 1:
        medians = np.median(run(_LONGEST).biomass / stocks.bmsy, axis=1)
    rebuilt = first + int(np.argmax(medians >= 1)) if medians[0] < 1 <= medians.max() else None
    values = {"catch": table["catch"][0], "effort_multiplier": effort, "rebuilt_year": rebuilt}
    return _result(fit, table, values, advised)


def _result(fit: Fit, table: pd.DataFrame, values: dict[str, Any], advised: bool) -> Result:
    assert fit.series is not None
    now, end = table.iloc[0], table.iloc[-1]
    start, last, rebuilt = int(now["year"]), int(end["year"]), values["rebuilt_year"]
    level = (
        f"At {'the advised' if advised else 'this'} level of fishing"
        if values["catch"] > 0
        else "With no fishing"
    )
    catch = f", and the catch to be about {about(end['catch'], fit.series)}" * bool(values["catch"] > 0)
    if rebuilt:
        state, catch = f"the stock is expected to be rebuilt by {rebuilt}", catch and f"{catch} in {last}"
    elif now["b_bmsy"] < 1:
        state, catch = f"the stock is not expected to be rebuilt within {_LONGEST} years", ""
    else:
        state = f"B/Bmsy is expected to be {number_text(end['b_bmsy'], 2)} in {last}"
    sentences = [f"{level}, {state}{catch}."]
    figures = [
        KeyFigure(f"Catch in {start}", about(values["catch"], fit.series)),
        KeyFigure(f"Stock size in {last}, B/Bmsy", number_text(end["b_bmsy"], 2), f"{now['b_bmsy']:.2f} now"),
    ]
    if math.isfinite(risk := end["p_overfished"]):
        note = f"{percent_text(now['p_overfished'])} now"
        figures.append(KeyFigure(f"Risk of being overfished in {last}", percent_text(risk), note))
    if now["b_bmsy"] < 1:
        figures.append(KeyFigure("Rebuilt by", str(rebuilt or "Not expected")))
    shares = dict.fromkeys(("p_overfished", "p_below_limit"), "share")
    brief = Brief(
        headline=sentences,
        figures=figures,
        panels=["outlook", "outlook_catch"],
        labels=_LABELS,
        units={**fit.series.units, **shares},
    )
    return Result(values, {"outlook": table}, charts=_charts(fit), summary=sentences, brief=brief)


def _charts(fit: Fit) -> list[Chart]:
    assert fit.series is not None

    def chart(name: str, title: str, column: str, label: str, guide: Guide) -> Chart:
        layers = [
            Layer("band", "outlook", "year", f"{column}_lower", f"{column}_upper", label="8 in 10 outcomes"),
            Layer("line", "outlook", "year", column, label="Median"),
        ]
        return Chart(name, title, "Year", label, layers, [guide], from_zero=True)

    msy = Guide("y", fit.values["msy"], "MSY")
    return [
        chart("outlook", "Outlook for the stock", "b_bmsy", "B/Bmsy", Guide("y", 1, "Bmsy")),
        chart("outlook_catch", "Outlook for the catch", "catch", fit.series.label("Catch"), msy),
    ]
