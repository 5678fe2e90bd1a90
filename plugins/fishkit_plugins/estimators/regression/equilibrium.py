"""CPUE against effort, as if the stock settled within each year."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from fishkit import (
    Capabilities,
    CatchSeries,
    Caveat,
    Chart,
    Context,
    Estimate,
    GrowthModel,
    Layer,
    ReferencePoints,
    Registry,
)
from fishkit_plugins.estimators.regression.least_squares import LeastSquares, LeastSquaresOptions, LinearModel

_ASSUMPTION = Caveat(
    "equilibrium",
    "This method assumes that the stock settles within each year, which overstates MSY while effort is "
    "rising.",
    "Trust a dynamic fit more.",
)
_NO_DECLINE = Caveat(
    "no-maximum",
    "CPUE does not fall as effort rises, so yield has no maximum.",
    "Try a dynamic fit such as mle.",
)


class EquilibriumOptions(LeastSquaresOptions):
    average_years: int = Field(
        1,
        ge=1,
        le=50,
        description="Average effort over this many years, ending with each year, as Gulland did.",
    )


class Equilibrium(LeastSquares):
    """Regresses CPUE on effort. It gives MSY and Emsy only, and is always doubtful."""

    name = "equilibrium"
    options = EquilibriumOptions
    capabilities = Capabilities(models=("schaefer", "fox", "pella-tomlinson"), dynamic=False)

    def comparisons(self, registry: Registry) -> dict[str, dict[str, Any]]:
        return {f"equilibrium-{model}": {"model": model} for model in ("schaefer", "fox")}

    def line(
        self, cpue: Any, effort: Any, alpha: float, model: GrowthModel, options: EquilibriumOptions
    ) -> LinearModel:
        averaged = pd.Series(effort).rolling(options.average_years).mean().to_numpy()
        term = "effort" if alpha == 1 else "effort^alpha"
        return LinearModel(np.log(cpue) if model.name == "fox" else cpue, {term: averaged**alpha})

    def estimate(self, series: CatchSeries, model: GrowthModel, options: Any, context: Context) -> Estimate:
        solution = self.solve(series, model, options)
        line, alpha, fox = solution.line, solution.alpha, model.name == "fox"
        intercept, slope = line.coefficients
        doubts, report = solution.describe()
        shape = dict.fromkeys(self.parameter_names(model), alpha)
        if not slope < 0:
            return Estimate(shape, ReferencePoints(np.nan), faults=[_NO_DECLINE], report=report)

        def cpue_from(response: Any) -> Any:
            return np.exp(response) if fox else np.maximum(response, 0)

        def yield_at(effort: Any) -> Any:
            return effort * cpue_from(intercept + slope * effort**alpha)

        emsy = -1 / slope if fox else (-intercept / (slope * (1 + alpha))) ** (1 / alpha)
        effort = solution.series.fishing_effort()
        grid = np.linspace(0, max(2 * emsy, np.nanmax(effort)), 61)
        curve = pd.DataFrame({"effort": grid, "yield": yield_at(grid)})
        layers = [
            Layer("line", "yield_curve", "effort", "yield", label="Equilibrium"),
            Layer("points", "cpue", "effort", "catch", label="Observed"),
        ]
        labels = series.label("Effort", "effort"), series.label("Catch")
        chart = Chart("yield_curve", "Yield against effort", *labels, layers, from_zero=True)
        return Estimate(
            shape,
            ReferencePoints(yield_at(emsy), emsy=emsy),
            fitted={"catch": effort * cpue_from(line.response - line.residuals)},
            residuals={"cpue": line.residuals},
            doubts=[_ASSUMPTION, *doubts],
            report=replace(report, tables={**report.tables, "yield_curve": curve}, charts=[chart]),
        )
