"""What estimators that minimise an objective have in common."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from pydantic import Field

import fishkit
from fishkit import CatchSeries, Estimator, FitOptions, GrowthModel


class OptimiserOptions(FitOptions):
    objective: Literal["index-lognormal", "catch-rss", "catch-lognormal"] = Field(
        "index-lognormal", description="What is minimised: the misfit of the index, or of the catch."
    )


class Optimiser(Estimator):
    options: type[OptimiserOptions] = OptimiserOptions

    def check(self, series: CatchSeries, model: GrowthModel, options: Any) -> None:
        fishkit.Problem(series, model, options)

    def reoptimise(self, problem: fishkit.Problem, point: Any, observed: Any) -> Any:
        from fishkit_plugins.estimators.search.descent import descend

        points, _, converged = descend(problem, np.tile(point, (len(observed), 1)), observed)
        points[~converged] = np.nan
        return points
