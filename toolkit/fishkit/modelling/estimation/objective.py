"""The three objectives, compiled. `Problem` prepares what they need."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishkit.modelling.compiled import compiled
from fishkit.modelling.curve import Curve, Law, curve_of
from fishkit.modelling.dynamics import fish_at_rate, fish_for_catch
from fishkit.modelling.series import Array

Integers = NDArray[np.int64]


class Flags(NamedTuple):
    """`start_is_share` says that the start is given as a share of unfished biomass."""

    continuous: bool
    by_effort: bool
    logarithmic: bool
    start_is_share: bool


class Task(NamedTuple):
    """A `Problem` in the form that compiled code can take."""

    law: Law
    flags: Flags
    # The growth parameters, the start and q, and the positions among them of those that are free.
    values: Array
    free: Integers
    # Catch or effort, by year.
    driver: Array
    # Each observation's year, and where each series' observations begin and end.
    years: Integers
    edges: Integers
    # Shape (series, 2).
    log_q_limits: Array
    # Each observation's `timing_shares`, shape (3, observations), and its squared standard error.
    timing: Array
    squared_se: Array


# Weighs ln(catch/supplied), so that a fit all but never leaves a catch unsupplied.
_SHORTFALL_WEIGHT = 1e3
_LEAST_VARIANCE = 1e-26


@compiled
def run_years(
    curve: Curve, start: float, driver: Array, q: float, by_effort: bool, continuous: bool, path: Array
) -> float:
    """Fills `path`, shape (3, years + 1), with biomass, F and exposed biomass. Returns Σ ln(catch/supplied)."""
    biomass = path[0, 0] = start
    shortfall = 0.0
    for year in range(len(driver)):
        if by_effort:
            f = q * driver[year]
            biomass, exposed = fish_at_rate(curve, biomass, f, continuous)
        else:
            biomass, exposed, f = fish_for_catch(curve, biomass, driver[year], continuous)
            if f * exposed < driver[year] * (1 - 1e-9):
                shortfall += math.log(driver[year] / (f * exposed))
        path[0, year + 1], path[1, year], path[2, year] = biomass, f, exposed
    return shortfall


@compiled
def trace(task: Task, free: Array, path: Array) -> float:
    """`run_years` for these values of the free parameters."""
    values = task.values.copy()
    for i in range(len(free)):
        values[task.free[i]] = free[i]
    curve = curve_of(task.law, values)
    start = values[-2] * curve.unfished if task.flags.start_is_share else values[-2]
    return run_years(curve, start, task.driver, values[-1], task.flags.by_effort, task.flags.continuous, path)


@compiled
def traces(task: Task, points: Array) -> Array:
    """Shape (n, 3, years + 1), for points of shape (n, free)."""
    paths = np.zeros((len(points), 3, len(task.driver) + 1))
    for i in range(len(points)):
        trace(task, points[i], paths[i])
    return paths


@compiled
def weigh(gaps: Array, squared_se: Array, lowest: float, highest: float) -> tuple[float, float]:
    """The likeliest ln q within limits, and the likeliest variance to add to each squared standard error.

    `gaps` are ln(index/biomass). Fisher scoring from above, kept within a bracket, finds the variance.
    """
    variance, low, high, log_q, least = 0.0, 0.0, math.inf, 0.0, math.inf
    for i in range(len(gaps)):
        variance, least = max(variance, (gaps[i] - gaps[0]) ** 2), min(least, squared_se[i])
    variance += least
    for _ in range(100):
        total = weighted = 0.0
        for i in range(len(gaps)):
            weight = 1 / (variance + squared_se[i])
            total, weighted = total + weight, weighted + weight * gaps[i]
        log_q = min(max(weighted / total, lowest), highest)
        score, information = -total, 0.0
        for i in range(len(gaps)):
            weight = 1 / (variance + squared_se[i])
            score, information = score + (weight * (gaps[i] - log_q)) ** 2, information + weight**2
        low, high = (variance, high) if score > 0 else (low, variance)
        step = max(score / information, -0.9 * variance)
        if not abs(step) > 1e-12 * (variance + least):
            break
        variance = variance + step if low < variance + step < high else (low + high) / 2
    return log_q, variance


@compiled
def misfit(task: Task, free: Array, observed: Array, residuals: Array, weights: Array) -> float:
    """The negative log-likelihood of `problem.observed`, or infinity. Callable from compiled code.

    Fills `residuals` and `weights`, each of shape (observations + 1,), so that the gradient is
    Σ weight·residual·∇residual. The last residual is a penalty on catch that the stock cannot supply.
    """
    years, edges, timing, squared_se = task.years, task.edges, task.timing, task.squared_se
    path, logarithmic = np.empty((3, len(task.driver) + 1)), task.flags.logarithmic
    residuals[-1], weights[-1] = _SHORTFALL_WEIGHT * trace(task, free, path), 1.0
    total = residuals[-1] ** 2 / 2
    for series in range(len(edges) - 1):
        first, last = edges[series], edges[series + 1]
        count, lowest, highest = last - first, task.log_q_limits[series, 0], task.log_q_limits[series, 1]
        mean = squares = scale = 0.0
        for i in range(first, last):
            start, exposed, end = path[0, years[i]], path[2, years[i]], path[0, years[i] + 1]
            if task.flags.by_effort:
                predicted = path[1, years[i]] * exposed
            else:
                predicted = timing[0, i] * start + timing[1, i] * exposed + timing[2, i] * end
                predicted = max(predicted, min(start, exposed, end))
            residuals[i] = observed[i] - (math.log(predicted) if logarithmic else predicted)
            mean += residuals[i] / count
            scale += (1.0 if logarithmic else observed[i] ** 2) / count
        if squared_se[first] > 0:
            log_q, variance = weigh(residuals[first:last], squared_se[first:last], lowest, highest)
            for i in range(first, last):
                residuals[i] -= log_q
                weights[i] = 1 / (variance + squared_se[i])
                total += (math.log(2 * math.pi / weights[i]) + weights[i] * residuals[i] ** 2) / 2
            continue
        log_q = min(max(mean, lowest), highest)
        for i in range(first, last):
            residuals[i] -= log_q
            squares += residuals[i] ** 2
        variance = squares / count + _LEAST_VARIANCE * scale
        for i in range(first, last):
            weights[i] = 1 / variance
        total += count / 2 * (math.log(2 * math.pi * variance) + 1)
    return total if math.isfinite(total) else math.inf
