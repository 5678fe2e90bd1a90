"""The `economics` step: Gordon's static analysis, on any growth curve."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from fishkit import (
    Brief,
    Caveat,
    Chart,
    Context,
    Fit,
    GrowthModel,
    Guide,
    Layer,
    Options,
    Ref,
    Result,
    StepError,
    StepKind,
    number_text,
)
from fishkit_plugins.assessment.intervals.uncertainty import percentiles

_GRID = np.linspace(0, 1, 21)[:, None]
_REFINEMENTS = 9


class EconomicsOptions(Options):
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The fit whose growth curve is used.")
    price: float = Field(gt=0, description="The price of one unit of catch, in the data's units.")
    cost: float = Field(ge=0, description="The cost of one unit of effort, in the data's units.")


class EconomicsStep(StepKind):
    """Maximum economic yield and open access, at equilibrium, from a price and a cost of effort."""

    name = "economics"
    options = EconomicsOptions

    def run(self, options: EconomicsOptions, context: Context) -> Result:
        fit = context.take(options.fit, Fit)
        if not fit.dynamic or math.isnan(fit.catchability):
            raise StepError(
                f"{options.fit} lacks a growth curve or q, so effort has no yield.",
                code="no-catchability",
                remedy="Use mle, or give q.",
            )
        with np.errstate(all="ignore"):
            found = _Fishery(fit.model, fit.parameters, fit.catchability, options)
            values = {name: float(array[0]) for name, array in found.landmarks().items()}
            tables = {"regimes": _regimes(fit, found, values), "curve": found.curve()}
            if fit.draws is not None:
                drawn = _Fishery(fit.model, fit.draws.parameters, fit.catchability_draws, options).landmarks()
                rows = [
                    (name, values[name], *pair)
                    for name, pair in percentiles(drawn, fit.options.level).items()
                ]
                tables["intervals"] = pd.DataFrame(rows, columns=["name", "estimate", "lower", "upper"])
        warnings: list[Caveat] = []
        if fit.series is not None and fit.series.effort is None and fit.series.indices:
            message = (
                f"The data have no effort, so a unit of effort is taken as catch over '{fit.series.index().label}'. "
                "That is right only if the index is CPUE and `cost` is in its units."
            )
            warnings.append(Caveat("effort-from-index", message, "Otherwise add a column of effort."))
        if values["mey"] == 0:
            message = "Fishing loses money even on an unfished stock."
            warnings.append(Caveat("unprofitable", message, "Check the units of price and cost."))
        said = {name: number_text(value) for name, value in values.items()}
        summary = (
            f"From {options.fit} ({fit.verdict}): profit is greatest at an effort of {said['emey']}, which "
            f"yields {said['mey']} and a rent of {said['rent']}. "
            f"Open access would push effort to {said['open_access_effort']}."
        )
        layers = [Layer("line", "curve", "effort", name, label=name.title()) for name in ("revenue", "cost")]
        effort = fit.series.label("Effort", "effort") if fit.series else "Effort"
        chart = Chart(
            "revenue",
            "Revenue and cost",
            effort,
            "Money a year",
            layers,
            [Guide("x", values["emey"], "Effort of greatest profit")],
            True,
        )
        return Result(
            values | {"verdict": fit.verdict},
            tables,
            warnings,
            [chart],
            [summary],
            _brief(values, fit.series.units if fit.series else {}),
        )


def _brief(values: Mapping[str, float], units: Mapping[str, str]) -> Brief:
    effort, catch, open_access = (
        f"{number_text(values[name])} {units.get(quantity, '')}".strip()
        for name, quantity in (("emey", "effort"), ("mey", "catch"), ("open_access_effort", "effort"))
    )
    headline = [
        f"Profit is greatest at an effort of {effort}, which yields {catch} a year.",
        f"Open access would push effort to {open_access}, and leave no profit.",
    ]
    return Brief(
        tables={"regimes": ()},
        headline=headline if values["mey"] else "No fishing is profitable at this price and cost.",
        panels=["revenue"],
        labels={"rent": "Yearly profit (rent)"},
        units=units,
    )


class _Fishery:
    """Equilibria, by biomass. Parameters are numbers or arrays of draws, and every answer is an array."""

    def __init__(
        self, model: GrowthModel, parameters: Mapping[str, Any], q: Any, options: EconomicsOptions
    ) -> None:
        self.model, self.q, self.price, self.cost = model, q, options.price, options.cost
        self.columns = model.rows(parameters).T
        self.unfished = np.atleast_1d(model.reference_points(parameters).unfished)

    def at(self, biomass: Any) -> dict[str, Any]:
        catch = np.where(biomass < self.unfished, self.model.production(biomass, *self.columns), 0.0)
        effort = catch / (self.q * biomass)
        return {
            "effort": effort,
            "yield": catch,
            "biomass": biomass,
            "rent": self.price * catch - self.cost * effort,
        }

    def landmarks(self) -> dict[str, Any]:
        tiny = 1e-100 * self.unfished
        # Below this biomass a unit of effort costs more than it catches.
        break_even = np.clip(self.cost / (self.price * self.q), tiny, self.unfished)
        low, high = break_even, self.unfished
        for _ in range(_REFINEMENTS):
            grid = low + _GRID * (high - low)
            best = np.take_along_axis(grid, self.at(grid)["rent"].argmax(axis=0)[None], axis=0)[0]
            spacing = (high - low) * _GRID[1]
            low, high = np.maximum(best - spacing, break_even), np.minimum(best + spacing, self.unfished)
        most, open_access = self.at(best), self.at(break_even)
        # With free effort, some curves never stop rewarding more of it.
        endless = (break_even == tiny) & ~np.isclose(
            open_access["effort"], self.at(tiny * 1e20)["effort"], atol=0
        )
        return {
            "mey": most["yield"],
            "emey": most["effort"],
            "bmey": best,
            "rent": most["rent"],
            "open_access_effort": np.where(endless, np.nan, open_access["effort"]),
            "open_access_yield": np.where(break_even == tiny, 0.0, open_access["yield"]),
            "open_access_biomass": np.where(break_even == tiny, 0.0, break_even),
            "open_access_rent": np.zeros_like(best),
        }

    def curve(self) -> pd.DataFrame:
        table = pd.DataFrame(self.at(self.unfished * np.linspace(1, 0.01, 100)))
        return table.assign(revenue=self.price * table["yield"], cost=self.cost * table["effort"])


def _regimes(fit: Fit, fishery: _Fishery, values: Mapping[str, float]) -> pd.DataFrame:
    msy = {
        name: float(array[0])
        for name, array in fishery.at(np.array([fit.model.reference_points(fit.parameters).bmsy])).items()
    }
    mey = dict(zip(msy, (values[name] for name in ("emey", "mey", "bmey", "rent")), strict=True))
    open_access = {name: values[f"open_access_{name}"] for name in msy}
    return pd.DataFrame(
        [{"regime": "MEY", **mey}, {"regime": "MSY", **msy}, {"regime": "open access", **open_access}]
    )
