"""The stock and its catch in a later year, by carrying the states on at the same parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishkit import StepError
from fishkit_plugins.continuous_time.findings.quantities import LogEstimate, Quantities
from fishkit_plugins.continuous_time.model.objective import Objective
from fishkit_plugins.continuous_time.model.search import Minimum, measure_hessian
from fishkit_plugins.continuous_time.model.solution import Solution


@dataclass(frozen=True, eq=False)
class StateForecast:
    """An `Estimate.forecast`."""

    solution: Solution
    _cache: dict[Any, Any] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return StateForecast, (self.solution,)

    def __call__(self, year: int, f: float | None = None, catch: float | None = None) -> dict[str, Any]:
        if (year, catch) not in self._cache:
            self._cache.clear()
            self._cache[year, catch] = self._unchanged(year, catch)
        ahead, status, now = self._cache[year, catch]
        if f is not None and not f > 0:
            return status | {"catch": (0.0, 0.0)}
        objective, point = Objective(ahead.grid, ahead.parameters), ahead.optimum.point
        start, path = ahead.grid.point(year), point.path.copy()
        if f is not None:
            objective.shift_fishing(start, change := math.log(f) - now)
            path[start:, 1] += change
        if objective(point.theta, path).path is None:
            raise _no_path(year)
        points, weights = objective.mode.points[start : start + ahead.grid.per_year], np.zeros_like(path)
        parts = points["fishing"] * np.exp(points["x"])
        weights[start : start + len(parts)] = parts[:, None] / parts.sum()
        return status | {"catch": _summary(_normal(objective, ahead, math.log(parts.sum()), weights))}

    def _unchanged(self, year: int, catch: float | None) -> tuple[Solution, dict[str, Any], float]:
        """The longer solution, the status as the year starts, and ln F then with the season taken out."""
        solution, optimum = self.solution, self.solution.optimum
        grid = solution.grid.extended(year, catch)
        path = np.pad(optimum.point.path, ((0, len(grid) - len(solution.grid)), (0, 0)))
        path[len(solution.grid) :, 1] = optimum.point.path[-1, 1]
        objective = Objective(grid, solution.parameters)
        point = objective(optimum.point.theta, path)
        if point.path is None:
            raise _no_path(year)
        hessian = optimum.hessian
        if len(grid.seen) > len(solution.grid.seen):
            # As in SPiCT, a catch in between changes the parameters' covariance, but not their estimates.
            again = measure_hessian(objective, point, hessian, optimum.free)[0]
            hessian = again.hessian if again.curved else hessian
            objective(point.theta, point.path)
        ahead = Solution(grid, solution.parameters, Minimum(point, optimum.free, hessian, converged=True))
        quantities, start = Quantities(ahead), grid.point(year)
        states = []
        for which in range(2):
            weights = np.zeros_like(path)
            weights[start, which] = 1
            states.append(_normal(objective, ahead, objective.mode.states[start, which], weights))
        coming = slice(start, start + grid.per_year)
        season = quantities.season(
            objective.season[start], objective.season[coming], grid.points["fished"][coming]
        )
        biomass, f, named = states[0], states[1].over(season), quantities.named
        status = {"biomass": biomass, "b_bmsy": biomass.over(named["bmsy"]), "f_fmsy": f.over(named["fmsy"])}
        return ahead, {name: _summary(normal) for name, normal in status.items()}, f.log


def _no_path(year: int) -> StepError:
    cause = f"The fit cannot be carried on to {year} under this fishing."
    return StepError(cause, code="no-forecast", remedy="Lower the catch before that year, or leave it out.")


def _normal(objective: Objective, solution: Solution, log: float, weights: Any) -> LogEstimate:
    """For a logarithm with this gradient in the states."""
    variance, adjoints = objective.mode.response(weights)
    slopes = solution.parameters.in_coordinates(adjoints @ objective.inputs, solution.optimum.point.theta)
    return LogEstimate(log, slopes @ solution.optimum.root, variance)


def _summary(normal: LogEstimate) -> tuple[float, float]:
    return math.exp(normal.log), float(normal.sd)
