"""Maximum likelihood."""

from __future__ import annotations

from typing import Any

from pydantic import Field

import fishkit
from fishkit import CatchSeries, Context, Estimate, GrowthModel, Registry
from fishkit_plugins.estimators.search.optimiser import Optimiser, OptimiserOptions


class MleOptions(OptimiserOptions):
    starts: int = Field(16, ge=1, le=10_000, description="How many starting points to search from.")


class MaximumLikelihood(Optimiser):
    """Maximum likelihood with observation error, as in ASPIC. It needs no starting values."""

    name = "mle"
    options = MleOptions

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: MleOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.estimators.search.optimum import best_estimate
        from fishkit_plugins.estimators.search.starts import spread_starts

        problem = fishkit.Problem(series, model, options)
        return best_estimate(problem, spread_starts(problem, options.starts))

    def comparisons(self, registry: Registry) -> dict[str, dict[str, Any]]:
        return {
            f"mle-{model.name}": {"model": model.name}
            for model in registry.all(GrowthModel)
            if model.compared
        }
