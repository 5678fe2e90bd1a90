"""A bounded Levenberg-Marquardt search, compiled whole. Positive parameters move on a log scale.

Each step δ solves (JᵀWJ + λI)δ = −JᵀWr, for residuals r with weights W and Jacobian J (Marquardt 1963).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fishkit import Problem, compiled, misfit
from fishkit_plugins.estimators.search.damped_steps import factorise, solve

_MAX_ITERATIONS = 400
_PATIENCE = 20
_DIFFERENCE = 1e-7
# In units of log-likelihood.
_NEGLIGIBLE_GAIN = 1e-10
_LONGEST_STEP = 1.0
_CORRECTIONS = 6
_STEEP = 1e3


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
    best = math.inf
    for i in range(len(points)):
        costs[i], converged[i] = _descend(task, points[i], data[i % len(data)], lower, upper, best)
        if len(data) == 1:
            best = min(best, costs[i])


@compiled
def _descend(task: Any, point: Any, observed: Any, lower: Any, upper: Any, best: float) -> tuple[float, bool]:
    """Moves `point` to the optimum, unless it is crawling too slowly ever to reach the `best` cost known."""
    n, m = len(point), len(observed) + 1
    residuals, weights, tried, tried_weights = np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    jacobian, basis, triangle = np.zeros((n, m)), np.empty((n + 1, m + n)), np.empty((n, n))
    step, correction, trial, aim = np.empty(n), np.empty(n), np.empty(n), np.empty(m)
    moving = np.empty(n, np.bool_)
    cost, damping = misfit(task, point, observed, residuals, weights), 1.0
    if not math.isfinite(cost):
        return cost, False
    earlier = math.inf
    for iteration in range(_MAX_ITERATIONS):
        if iteration % _PATIENCE == 0:
            if cost - 3 * (earlier - cost) > best - 1e-4:
                break
            earlier = cost
        for i in range(n):
            _differentiate(
                task, point, i, lower[i], observed, residuals, weights, jacobian[i], tried, aim, tried_weights
            )
        trial_cost = math.inf
        while not trial_cost < cost:
            for i in range(n):
                moving[i] = True
            # Hold any parameter that the step would take through its bound, and solve again.
            held, promised = True, 0.0
            while held:
                factorise(jacobian, weights, moving, damping, basis, triangle)
                promised, held = solve(basis, triangle, weights, residuals, step), False
                for i in range(n):
                    if not held and (
                        (point[i] <= lower[i] and step[i] < 0) or (point[i] >= upper[i] and step[i] > 0)
                    ):
                        moving[i], held = False, True
            if not promised > _NEGLIGIBLE_GAIN:
                return cost, True
            # Shorten the whole step to meet a bound; cutting one part of it would leave the valley.
            share = 1.0
            for i in range(n):
                limit = lower[i] if step[i] < 0 else upper[i]
                room = abs(math.log(limit / point[i]) if lower[i] > 0 else limit - point[i])
                if room < abs(step[i]) * share:
                    share = (room + 1e-14) / abs(step[i])
            longest = 0.0
            for i in range(n):
                step[i] *= share
                longest = max(longest, abs(step[i]))
                if moving[i] and not lower[i] < _moved(point[i], step[i], lower[i]) < upper[i]:
                    moving[i] = False
                    factorise(jacobian, weights, moving, damping, basis, triangle)
            for k in range(m):
                aim[k] = residuals[k]
                for i in range(n):
                    aim[k] += jacobian[i, k] * step[i]
            # r and K lie along a narrow, curved valley: step back into it before giving up on this length.
            for _ in range(_CORRECTIONS if longest <= _LONGEST_STEP else 0):
                for i in range(n):
                    trial[i] = min(max(_moved(point[i], step[i], lower[i]), lower[i]), upper[i])
                previous, trial_cost = trial_cost, misfit(task, trial, observed, tried, tried_weights)
                if trial_cost < cost or not trial_cost < previous:
                    break
                for k in range(m):
                    tried[k] -= aim[k]
                solve(basis, triangle, weights, tried, correction)
                for i in range(n):
                    step[i] += correction[i]
            if not trial_cost < cost:
                trial_cost, damping = math.inf, damping * 4
        for i in range(n):
            point[i] = trial[i]
        residuals, tried, weights, tried_weights = tried, residuals, tried_weights, weights
        cost, damping = trial_cost, max(damping / 5, 1e-9)
    return cost, False


@compiled
def _differentiate(
    task: Any,
    point: Any,
    i: int,
    lower: float,
    observed: Any,
    residuals: Any,
    weights: Any,
    slopes: Any,
    ahead: Any,
    behind: Any,
    scratch: Any,
) -> None:
    """Updates the residuals' `slopes` in one parameter.

    Under fixed catches a low stock magnifies every change year on year, and then a one-sided difference
    is too coarse to find the valley's floor.
    """
    value, squares = point[i], 0.0
    for k in range(len(slopes)):
        squares += weights[k] * slopes[k] ** 2
    steepness = math.sqrt(squares)
    steep = steepness > _STEEP
    length = max(min(1e-3 / steepness, _DIFFERENCE), 1e-12) if steep else _DIFFERENCE
    point[i] = _moved(value, length, lower)
    total = misfit(task, point, observed, ahead, scratch)
    if steep:
        point[i] = _moved(value, -length, lower)
        total += misfit(task, point, observed, behind, scratch)
    point[i] = value
    for k in range(len(slopes)):
        change = (ahead[k] - behind[k]) / 2 if steep else ahead[k] - residuals[k]
        slopes[k] = change / length if math.isfinite(total) else 0.0


@compiled
def _moved(value: float, by: float, lower: float) -> float:
    return value * math.exp(by) if lower > 0 else value + by
