"""The `outlook` step: the stock and the catch by year, if one level of fishing is kept up."""

from __future__ import annotations

import math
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
    Ref,
    Result,
    StepError,
    StepKind,
    Trajectory,
    number_text,
    percent_text,
)
from fishkit_plugins.assessment.fitting.status import about
from fishkit_plugins.assessment.management.advice_words import amount
from fishkit_plugins.assessment.management.futures import Futures

YEARS = 10
# How far the year of rebuilding is looked for.
_LONGEST = 50
# A stock that ends this near to Bmsy, or grows by this factor, is not said to have failed to rebuild.
_NEARLY, _GROWTH = 0.9, 1.1
_BAND = (0.1, 0.9)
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
    """The first year is the status. The futures depend on the seed alone, so outlooks differ only by their fishing."""
    assert fit.series is not None
    futures, first = Futures.of(fit, seed), int(fit.series.years[-1]) + 1
    central = futures.central

    def kept_up(chosen: Futures, length: int) -> Trajectory:
        f = effort * chosen.stocks.recent_f if catch is None else chosen.project(1, catch=[catch]).f[0]
        return chosen.project(length, f=f)

    ran, stocks = kept_up(futures, years), central.stocks
    best = ran if central is futures else kept_up(central, years)
    status = ran.biomass[:-1] / futures.stocks.bmsy
    columns: dict[str, Any] = {"year": first + np.arange(years)}
    for name, every, own in (
        ("catch", ran.catch, best.catch),
        ("b_bmsy", status, best.biomass[:-1] / stocks.bmsy),
    ):
        lower, upper = np.quantile(every, _BAND, axis=1)
        columns |= {f"{name}_lower": lower, name: np.median(own, axis=1), f"{name}_upper": upper}
    columns["f_fmsy"] = np.median(best.f / stocks.fmsy, axis=1)
    for name, limit in (("p_overfished", 1.0), ("p_below_limit", LIMIT_B_BMSY)):
        columns[name] = (status < limit).mean(axis=1) if futures.have_risks else np.full(years, np.nan)
    medians = columns["b_bmsy"]
    if medians.max() < 1 and columns["f_fmsy"][0] < 1:
        medians = np.median(kept_up(central, _LONGEST).biomass / stocks.bmsy, axis=1)
    rebuilt = first + int(np.argmax(medians >= 1)) if medians[0] < 1 <= medians.max() else None
    with np.errstate(all="ignore"):
        multiplier = effort if catch is None else catch and float(np.median(best.f[0] / stocks.recent_f))
    values = {"catch": columns["catch"][0], "effort_multiplier": multiplier, "rebuilt_year": rebuilt}
    return _result(fit, pd.DataFrame(columns), values, advised)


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
        state = f"the stock is expected to be rebuilt by {rebuilt}"
        catch = f"{catch} {'then' if rebuilt == last else f'in {last}'}" if catch and rebuilt <= last else ""
    elif now["b_bmsy"] < 1:
        size = f"{percent_text(end['b_bmsy'])} of the size that gives MSY in {last}"
        if end["b_bmsy"] > _NEARLY or end["b_bmsy"] > _GROWTH * now["b_bmsy"]:
            state = f"the stock is expected to reach {size}"
        else:
            state, catch = f"the stock is not expected to be rebuilt: it would be {size}", ""
    else:
        state = f"B/Bmsy is expected to be {number_text(end['b_bmsy'], 2)} in {last}"
    sentences = [f"{level}, {state}{catch}."]
    figures = [
        KeyFigure(f"Catch in {start}", amount(values["catch"], fit.series)),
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
