"""A search along the edge where the stock only just supplies the catches.

There the likelihood has a cliff, and gradients are of little use. Measuring the stock's size from the
smallest that survives moves the cliff out of the way.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit import Problem, compiled, misfit
from fishkit_plugins.estimators.search.starts import size_position

_NEAR = 1e-3
_MARGINS = (math.log(1e-13), 0.0)


def along_edge(problem: Problem, point: Any) -> tuple[Any, float, bool] | None:
    """A point at least as good, its cost and whether it converged; or None if `point` is far from the edge."""
    size = size_position(problem)
    if problem.by_effort or size is None:
        return None
    task, positive = problem.task, problem.lower > 0

    def smallest(values: Any) -> float:
        return _smallest_size(
            task, values.copy(), size, problem.lower[size], problem.upper[size], problem.observed
        )

    margin = point[size] / smallest(point) - 1
    if not margin < _NEAR or point[size] <= problem.lower[size] * (1 + _NEAR):
        return None

    def to_point(place: Any) -> Any:
        values = np.where(positive, np.exp(place), place)
        values[size] = min(smallest(values) * (1 + values[size]), problem.upper[size])
        return values

    def cost(place: Any) -> float:
        return problem.cost(to_point(place))

    from scipy.optimize import Bounds, minimize

    place: Any
    place, lower, upper = (
        np.where(positive, np.log(abs(v)), v) for v in (point, problem.lower, problem.upper)
    )
    place[size], (lower[size], upper[size]) = math.log(max(margin, 1e-13)), _MARGINS
    for _ in range(2):  # A simplex can collapse early; a fresh one checks it.
        inward = np.where(place < (lower + upper) / 2, 1, -1) * (upper - lower) / 30
        limits: Any = Bounds(lower, upper)
        simplex = np.vstack([place, place + np.diag(inward)])
        options: Any = {"initial_simplex": simplex, "xatol": np.inf, "fatol": 5e-6, "maxfev": 400}
        found = minimize(cost, place, method="Nelder-Mead", bounds=limits, options=options)
        place = found.x
    if found.fun > problem.cost(point):
        return point, problem.cost(point), bool(found.success)
    return to_point(place), float(found.fun), bool(found.success)


@compiled
def _smallest_size(task: Any, point: Any, size: int, low: float, high: float, observed: Any) -> float:
    residuals, weights = np.empty(len(observed) + 1), np.empty(len(observed) + 1)
    while high > low * (1 + 1e-14):
        point[size] = middle = math.sqrt(low) * math.sqrt(high)
        supplied = math.isfinite(misfit(task, point, observed, residuals, weights)) and residuals[-1] == 0
        low, high = (low, middle) if supplied else (middle, high)
    return high
