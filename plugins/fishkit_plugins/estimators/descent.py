"""A bounded Levenberg-Marquardt search, compiled whole. Positive parameters move on a log scale."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit import Problem, compiled, misfit

_MAX_ITERATIONS = 400
_DIFFERENCE = 1e-7
# In units of log-likelihood.
_NEGLIGIBLE_GAIN = 1e-9
_LONGEST_STEP = 1.0


def descend(problem: Problem, starts: Any, observed: Any = None) -> tuple[Any, Any, Any]:
    """The local optimum from each start, shape (n, free), with its cost and whether the search converged.

    `observed`, shape (n, observations), gives each start its own data.
    """
    points = np.clip(np.array(starts, dtype=float, order="C"), problem.lower, problem.upper)
    data = np.array(problem.observed[None] if observed is None else observed, order="C")
    costs, converged = np.empty(len(points)), np.empty(len(points), dtype=bool)
    _descend_all(problem.task, points, data, problem.lower, problem.upper, costs, converged)
    return points, costs, converged


def costs_at(problem: Problem, points: Any) -> Any:
    costs = np.empty(len(points))
    _evaluate_all(problem.task, np.ascontiguousarray(points), problem.observed, costs)
    return costs


@compiled
def _evaluate_all(task: Any, points: Any, observed: Any, costs: Any) -> None:
    residuals, weights = np.empty(len(observed) + 1), np.empty(len(observed) + 1)
    for i in range(len(points)):
        costs[i] = misfit(task, points[i], observed, residuals, weights)


@compiled
def _descend_all(
    task: Any, points: Any, data: Any, lower: Any, upper: Any, costs: Any, converged: Any
) -> None:
    for i in range(len(points)):
        costs[i], converged[i] = _descend(task, points[i], data[i % len(data)], lower, upper)


@compiled
def _descend(task: Any, point: Any, observed: Any, lower: Any, upper: Any) -> tuple[float, bool]:
    """Moves `point` to the optimum."""
    n, m = len(point), len(observed) + 1
    residuals, weights, tried, tried_weights = np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    jacobian, normal, factor = np.empty((n, m)), np.empty((n, n)), np.empty((n, n))
    gradient, step, bend, trial = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    cost = misfit(task, point, observed, residuals, weights)
    if not math.isfinite(cost):
        return cost, False
    damping = math.nan
    for _ in range(_MAX_ITERATIONS):
        for i in range(n):
            for j in range(n):
                trial[j] = point[j]
            trial[i] = _moved(point[i], _DIFFERENCE, lower[i])
            finite = math.isfinite(misfit(task, trial, observed, tried, tried_weights))
            for k in range(m):
                jacobian[i, k] = (tried[k] - residuals[k]) / _DIFFERENCE if finite else 0.0
            gradient[i] = _weighted(jacobian[i], weights, residuals)
            if (point[i] <= lower[i] and gradient[i] > 0) or (point[i] >= upper[i] and gradient[i] < 0):
                gradient[i] = 0.0
                for k in range(m):
                    jacobian[i, k] = 0.0
            for j in range(i + 1):
                normal[i, j] = _weighted(jacobian[i], weights, jacobian[j])
        if _solve(normal, 1e-9, gradient, factor, step) < _NEGLIGIBLE_GAIN:
            return cost, True
        if math.isnan(damping):
            damping = 1.0
        while True:
            _solve(normal, damping, gradient, factor, step)
            longest = 0.0
            for i in range(n):
                longest = max(longest, abs(step[i]))
            if longest < 1e-13 or not damping < 1e40:
                return cost, True
            if longest <= _LONGEST_STEP:
                for i in range(n):
                    trial[i] = min(max(_moved(point[i], step[i], lower[i]), lower[i]), upper[i])
                trial_cost = misfit(task, trial, observed, tried, tried_weights)
                if cost <= trial_cost < math.inf:
                    # r and K lie along a curved valley: step back into it before giving up on this length.
                    for k in range(m):
                        tried[k] -= residuals[k]
                        for i in range(n):
                            tried[k] -= jacobian[i, k] * step[i]
                    for i in range(n):
                        trial[i] = _weighted(jacobian[i], weights, tried)
                    _solve(normal, damping, trial, factor, bend)
                    for i in range(n):
                        trial[i] = min(max(_moved(point[i], step[i] + bend[i], lower[i]), lower[i]), upper[i])
                    trial_cost = misfit(task, trial, observed, tried, tried_weights)
                if trial_cost < cost:
                    break
            damping *= 4
        for i in range(n):
            point[i] = trial[i]
        residuals, tried, weights, tried_weights = tried, residuals, tried_weights, weights
        gain, cost, damping = cost - trial_cost, trial_cost, max(damping / 5, 1e-9)
        if gain < _NEGLIGIBLE_GAIN / 100:
            return cost, True
    return cost, False


@compiled
def _moved(value: float, by: float, lower: float) -> float:
    return value * math.exp(by) if lower > 0 else value + by


@compiled
def _weighted(left: Any, weights: Any, right: Any) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += left[k] * weights[k] * right[k]
    return total


@compiled
def _solve(normal: Any, damping: float, gradient: Any, factor: Any, step: Any) -> float:
    """Cholesky's solution of (normal + damping·I)·step = −gradient. Returns the gain that it promises."""
    n, gain = len(step), 0.0
    for i in range(n):
        for j in range(i + 1):
            rest = normal[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            factor[i, j] = (
                math.sqrt(max(rest, 1e-15 * normal[i, i]) + damping) if i == j else rest / factor[j, j]
            )
        step[i] = -gradient[i]
        for k in range(i):
            step[i] -= factor[i, k] * step[k]
        step[i] /= factor[i, i]
        gain += step[i] ** 2 / 2
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            step[i] -= factor[k, i] * step[k]
        step[i] /= factor[i, i]
    return gain
