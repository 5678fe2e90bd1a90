"""The `ga` estimator."""

from __future__ import annotations

from typing import Any

import fishkit
from fishkit import CatchSeries, Context, Estimate, GrowthModel
from fishkit_plugins.estimators.genetic.options import GeneticOptions
from fishkit_plugins.estimators.search.optimiser import Optimiser


class Genetic(Optimiser):
    """Sathianandan and Jayasankar's genetic algorithm, with restarts and a local polish."""

    name = "ga"
    options = GeneticOptions

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: GeneticOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.estimators.genetic.search import search

        return search(fishkit.Problem(series, model, options), options, context)

    def reoptimise(self, problem: fishkit.Problem, point: Any, observed: Any) -> Any:
        # Without the polish, a bootstrap must show the algorithm's own scatter.
        polished = isinstance(problem.options, GeneticOptions) and problem.options.polish
        return super().reoptimise(problem, point, observed) if polished else None
