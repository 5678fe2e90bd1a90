"""An accelerator: one `Problem`, refitted to many replicates by swapping its data."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fishkit.modelling.compiled import compiled
from fishkit.modelling.estimation.estimator import Estimator
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.estimation.history import Draws
from fishkit.modelling.estimation.objective import Task, misfit, trace
from fishkit.modelling.estimation.problem import Problem
from fishkit.modelling.harvest.estimates import DELTA, StockEstimates
from fishkit.modelling.harvest.stocks import Stocks
from fishkit.modelling.series import Array

_DIFFERENCE = 1e-7
_FIRST_STEP, _LAST_STEP = 0.005, 2.0
# The curvature given to a direction that the data leave open: a standard deviation of 10 on the log scale.
_LEAST_CURVATURE = 1e-2


def refit_in_arrays(
    fit: Fit,
    estimator: Estimator,
    problem: Problem,
    catch: Array,
    effort: Array,
    targets: Mapping[str, Array],
    points: Array,
) -> StockEstimates:
    """The data have shape (years, replicates). `points`, shape (replicates, free), moves to each new optimum."""
    drivers = np.ascontiguousarray((effort if problem.by_effort else catch).T)
    observed = np.vstack(
        [targets[t.name][rows] for t, rows in zip(problem.targets, problem._rows, strict=True)]
    )
    observed = np.ascontiguousarray((np.log(observed) if problem.logarithmic else observed).T)
    task, found = problem.task, np.full(points.shape, np.nan)
    sizes = {"unfished", "B0", *(each.name for each in problem.model.parameters if each.kind == "biomass")}
    _enlarge(
        task, points, drivers, observed, np.array([name in sizes for name in problem.names]), problem.upper
    )
    for i in np.flatnonzero(np.isfinite(observed).all(axis=1) & np.isfinite(drivers).all(axis=1)):
        task.driver[:] = drivers[i]
        found[i] = estimator.reoptimise(problem, points[i], observed[i : i + 1])
    failed = np.isnan(found).any(axis=1)
    points[~failed] = found[~failed]

    curvature = _curvatures(task, points, drivers, observed, problem.lower, problem.upper)
    curvature[failed | ~np.isfinite(curvature).all(axis=(1, 2))] = np.eye(points.shape[1])
    steepness, directions = np.linalg.eigh(curvature * (1 - problem.estimated / observed.shape[1]))
    # Shape (direction, replicate, free).
    steps = DELTA * (directions / np.sqrt(np.maximum(steepness, _LEAST_CURVATURE))[:, None]).transpose(
        2, 0, 1
    )
    steps[:, (points <= problem.lower) | (points >= problem.upper)] = 0
    every = np.vstack([points, *np.where(problem.lower > 0, points * np.exp(steps), points + steps)])

    paths = _traces(task, every, drivers)
    paths[np.tile(failed, len(steps) + 1)] = np.nan
    gaps = np.log(paths[: len(points), 1, :-1] / effort.T)
    usable = np.isfinite(gaps)
    q = np.exp(np.where(usable, gaps, 0).sum(axis=1) / usable.sum(axis=1))
    parameters = problem._growth_parameters(problem._values(every)) | {"q": np.tile(q, len(steps) + 1)}
    stocks = Stocks.of(fit, Draws("refit", parameters, paths[:, 0], paths[:, 1, :-1]))
    stocks = stocks[np.arange(len(every)).reshape(-1, len(points))]
    stocks.msy[:, failed] = np.nan
    return StockEstimates(stocks[:1], stocks[1:], delta_method=True)


@compiled
def _enlarge(task: Task, points: Array, drivers: Array, observed: Array, is_size: Any, upper: Array) -> None:
    """Makes each stock larger while that improves its fit, or it cannot supply the new catches.

    A search that starts from a collapse takes a hundred times as long, and ends far from the optimum.
    """
    residuals, weights = np.empty(observed.shape[1] + 1), np.empty(observed.shape[1] + 1)
    for i in range(len(points)):
        _drive(task, drivers[i])
        trial, step = points[i].copy(), _FIRST_STEP
        best = misfit(task, trial, observed[i], residuals, weights)
        while step < _LAST_STEP:
            collapsed = residuals[-1] != 0
            for j in range(len(trial)):
                trial[j] = min(trial[j] * (1 + step), upper[j]) if is_size[j] else trial[j]
            cost, step = misfit(task, trial, observed[i], residuals, weights), 2 * step
            if cost < best:
                best = cost
                for j in range(len(trial)):
                    points[i, j] = trial[j]
            elif not collapsed:
                break


@compiled
def _curvatures(
    task: Task, points: Array, drivers: Array, observed: Array, lower: Array, upper: Array
) -> Array:
    """Gauss-Newton's Hessian at each point, with positive parameters on the log scale. One at a bound is held."""
    free, rows = points.shape[1], observed.shape[1] + 1
    found, slopes = np.zeros((len(points), free, free)), np.empty((free, rows))
    residuals, weights, scratch = np.empty(rows), np.empty(rows), np.empty(rows)
    for i in range(len(points)):
        _drive(task, drivers[i])
        point = points[i].copy()
        misfit(task, point, observed[i], residuals, weights)
        for j in range(free):
            value = point[j]
            point[j] = value * math.exp(_DIFFERENCE) if lower[j] > 0 else value + _DIFFERENCE
            misfit(task, point, observed[i], slopes[j], scratch)
            point[j] = value
            for k in range(rows):
                change = (slopes[j, k] - residuals[k]) / _DIFFERENCE
                slopes[j, k] = change * math.sqrt(weights[k]) if lower[j] < value < upper[j] else 0.0
            for other in range(j + 1):
                total = 0.0
                for k in range(rows - 1):
                    total += slopes[j, k] * slopes[other, k]
                found[i, j, other] = found[i, other, j] = total
    return found


@compiled
def _traces(task: Task, points: Array, drivers: Array) -> Array:
    """As `objective.traces`, with the points taking the drivers in turn."""
    paths = np.zeros((len(points), 3, drivers.shape[1] + 1))
    for i in range(len(points)):
        _drive(task, drivers[i % len(drivers)])
        trace(task, points[i], paths[i])
    return paths


@compiled
def _drive(task: Task, driver: Array) -> None:
    for year in range(len(driver)):
        task.driver[year] = driver[year]
